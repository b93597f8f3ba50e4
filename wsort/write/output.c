#include "write/output.h"

#include "base/io.h"
#include "base/message.h"
#include "base/size.h"
#include "base/word.h"

/* A buffer holds a typical bucket, and is still in the L2 cache when it is written. With six, a
 * worker can run that many buckets ahead of a slower one. */
#define BUFFER_SIZE (128 * KIB)
enum { BUFFERS_PER_WRITER = 6 };

struct output_buffer {
    struct output_buffer *next;
    struct writer *writer;
    size_t turn;
    bool ends_turn;
    size_t size;
    char text[BUFFER_SIZE + SLACK];
};

void output_open(struct output *output, struct job *job, int fd, const char *name)
{
    *output = (struct output){
        .job = job,
        .fd = fd,
        .name = name,
        .line_end = job->options->line_end,
        .header_due = true,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .buffer_written = PTHREAD_COND_INITIALIZER,
    };
    if (job->input_bytes >= SMALL_INPUT)
        enlarge_pipe(fd);
}

static bool write_text(struct output *output, char *text, size_t size)
{
    if (job_failed(output->job))
        return false;
    if (output->job->header.cr_ends)
        swap_cr_and_lf(text, size);
    ssize_t result = write_on(output->fd, text, size);
    stats_add(&output->job->stats, BYTES_WRITTEN, size);
    return result >= 0 || job_fail_errno(output->job, output->name, (int)-result);
}

bool output_write_header(struct output *output)
{
    if (!output->header_due)
        return true;
    output->header_due = false;
    struct header *header = &output->job->header;
    const struct text parts[] = {header->mark, header->comments, header->titles, header->records};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i].size > 0 && !write_text(output, parts[i].bytes, parts[i].size))
            return false;
    return true;
}

static void watch_comments(struct output *output, const struct output_buffer *buffer)
{
    const struct header *header = &output->job->header;
    size_t size = size_min(buffer->size, header->unflagged.size - output->unmoved);
    if (size == 0)
        return;
    bool stay = memcmp(buffer->text, header->unflagged.bytes + output->unmoved, size) == 0;
    output->unmoved = stay ? output->unmoved + size : header->unflagged.size;
    if (!stay)
        message_note(
            header->unflagged_name, 0,
            "its leading %c lines are sorted with the rest; --comments%s keeps them on top",
            *header->unflagged.bytes, *header->unflagged.bytes == '@' ? "=@" : "");
}

/* Writes the queued buffers whose turn has come. The caller holds the lock, which is released for
 * each write. Once the job has failed, buffers go back to their writers unwritten and in any order,
 * so that nobody waits for a turn that will not come. */
static void write_ready_buffers(struct output *output)
{
    if (output->writing)
        return;
    output->writing = true;
    while (output->queue && (output->queue->turn == output->turn || job_failed(output->job))) {
        struct output_buffer *buffer = output->queue;
        output->queue = buffer->next;
        pthread_mutex_unlock(&output->lock);
        watch_comments(output, buffer);
        if (output_write_header(output))
            write_text(output, buffer->text, buffer->size);
        pthread_mutex_lock(&output->lock);
        output->turn += buffer->ends_turn;
        buffer->next = buffer->writer->spare;
        buffer->writer->spare = buffer;
        buffer->writer->queued--;
        pthread_cond_broadcast(&output->buffer_written);
    }
    output->writing = false;
}

static bool submit_buffer(struct writer *writer, bool ends_turn)
{
    struct output *output = writer->output;
    struct output_buffer *buffer = writer->buffer;
    buffer->writer = writer;
    buffer->turn = writer->turn;
    buffer->ends_turn = ends_turn;
    buffer->size = (size_t)(writer->at - buffer->text);

    pthread_mutex_lock(&output->lock);
    struct output_buffer **link = &output->queue;
    while (*link && (*link)->turn <= buffer->turn)
        link = &(*link)->next;
    buffer->next = *link;
    *link = buffer;
    writer->queued++;
    write_ready_buffers(output);
    pthread_mutex_unlock(&output->lock);
    return !job_failed(output->job);
}

bool writer_begin_turn(struct writer *writer, size_t turn)
{
    struct output *output = writer->output;
    pthread_mutex_lock(&output->lock);
    while (writer->queued == BUFFERS_PER_WRITER)
        pthread_cond_wait(&output->buffer_written, &output->lock);
    writer->buffer = writer->spare;
    if (writer->spare)
        writer->spare = writer->spare->next;
    pthread_mutex_unlock(&output->lock);

    if (!writer->buffer && !(writer->buffer = job_malloc(output->job, sizeof *writer->buffer)))
        return false;
    writer->turn = turn;
    writer->at = writer->buffer->text;
    writer->end = writer->at + BUFFER_SIZE;
    return true;
}

bool writer_await_turn(struct writer *writer)
{
    struct output *output = writer->output;
    pthread_mutex_lock(&output->lock);
    while (output->turn != writer->turn && !job_failed(output->job))
        pthread_cond_wait(&output->buffer_written, &output->lock);
    pthread_mutex_unlock(&output->lock);
    return !job_failed(output->job);
}

bool writer_next_buffer(struct writer *writer)
{
    return submit_buffer(writer, false) && writer_begin_turn(writer, writer->turn);
}

bool writer_end_turn(struct writer *writer)
{
    return submit_buffer(writer, true);
}

void writer_close(struct writer *writer)
{
    struct output *output = writer->output;
    pthread_mutex_lock(&output->lock);
    write_ready_buffers(output);
    pthread_cond_broadcast(&output->buffer_written);
    while (writer->queued > 0)
        pthread_cond_wait(&output->buffer_written, &output->lock);
    pthread_mutex_unlock(&output->lock);
    while (writer->spare) {
        struct output_buffer *buffer = writer->spare;
        writer->spare = buffer->next;
        job_free(output->job, buffer);
    }
}
