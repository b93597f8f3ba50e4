#include "buffer.h"

/* The allocator would keep the pages for a while, and the budget has no room for that. */
static void after_leaving(struct job *job, size_t size)
{
    if (size > job->budget / 16)
        alloc_arena_trim(job->arena);
}

bool buffer_reserve(struct buffer *buffer, size_t size)
{
    if (buffer->text && size <= buffer->capacity)
        return true;
    /* In small steps: the allocator mostly grows it in place, and the budget is tight. */
    size_t capacity = size <= buffer->usual ? buffer->usual : size + size / 8;
    bool entering = buffer->gate && capacity > buffer->usual && buffer->capacity <= buffer->usual;
    if (entering)
        pthread_mutex_lock(buffer->gate);
    char *text = job_realloc(buffer->job, buffer->text, capacity + SLACK);
    if (text) {
        after_leaving(buffer->job, text == buffer->text ? 0 : buffer->capacity);
        buffer->text = text;
        buffer->capacity = capacity;
    } else if (entering) {
        pthread_mutex_unlock(buffer->gate);
    }
    return text != NULL;
}

bool buffer_adopt(struct buffer *buffer, struct word *word)
{
    if (!word->text || word->text == buffer->text)
        return true;
    buffer_relax(buffer);
    if (!buffer_reserve(buffer, word->size))
        return false;
    word->text = memcpy(buffer->text, word->text, word->size);
    return true;
}

void buffer_free(struct buffer *buffer)
{
    job_free(buffer->job, buffer->text);
    after_leaving(buffer->job, buffer->capacity);
    if (buffer->gate && buffer->capacity > buffer->usual)
        pthread_mutex_unlock(buffer->gate);
    buffer->text = NULL;
    buffer->capacity = 0;
}

void buffer_relax(struct buffer *buffer)
{
    if (buffer->capacity > buffer->usual)
        buffer_free(buffer);
}
