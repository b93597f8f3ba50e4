#include "job/buffer.h"

#include "base/size.h"

static void note_change(const struct buffer *buffer)
{
    if (buffer->capacity > size_max(buffer->usual, LONG_WORD))
        job_count_long_block(buffer->job, buffer->capacity);
}

bool buffer_grow(struct buffer *buffer, size_t size)
{
    /* It grows in small steps, because the budget is tight and realloc seldom has to move it. */
    size_t capacity = size <= buffer->usual ? buffer->usual : size + size / 8;
    bool entering =
        buffer->growth_lock && capacity > buffer->usual && buffer->capacity <= buffer->usual;
    if (entering)
        pthread_mutex_lock(buffer->growth_lock);
    char *text = job_realloc(buffer->job, buffer->text, capacity + SLACK);
    if (text) {
        buffer->text = text;
        buffer->capacity = capacity;
        note_change(buffer);
    } else if (entering) {
        pthread_mutex_unlock(buffer->growth_lock);
    }
    return text != NULL;
}

bool buffer_adopt(struct buffer *buffer, struct word *word)
{
    if (!word->text || word->text == buffer->text)
        return true;
    buffer_shrink(buffer);
    if (!buffer_reserve(buffer, word->size))
        return false;
    word->text = memcpy(buffer->text, word->text, word->size);
    return true;
}

void buffer_free(struct buffer *buffer)
{
    job_free(buffer->job, buffer->text);
    note_change(buffer);
    if (buffer->growth_lock && buffer->capacity > buffer->usual)
        pthread_mutex_unlock(buffer->growth_lock);
    buffer->text = NULL;
    buffer->capacity = 0;
}

void buffer_shrink(struct buffer *buffer)
{
    if (buffer->capacity > buffer->usual)
        buffer_free(buffer);
}
