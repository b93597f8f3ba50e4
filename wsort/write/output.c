#include "write/output.h"

#include "base/io.h"
#include "base/size.h"
#include "base/word.h"

/* A sheet takes a usual bucket and is still in the L2 cache when it is written. Six let a worker
 * run that many buckets ahead of a slower one. */
#define SHEET_SIZE (128 * KIB)
enum { SHEETS_PER_PEN = 6 };

struct sheet {
    struct sheet *next;
    struct pen *pen;
    size_t turn;
    bool ends_turn;
    size_t size;
    char text[SHEET_SIZE + SLACK];
};

void outlet_open(struct outlet *outlet, struct job *job, int fd, const char *name)
{
    *outlet = (struct outlet){
        .job = job,
        .fd = fd,
        .name = name,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .moved = PTHREAD_COND_INITIALIZER,
    };
    widen_pipe(fd);
}

/* With the lock held, which it releases for each write. Once the job has failed, sheets go back to
 * their pens unwritten and in any order, so that nobody waits for a turn that will not come. */
static void write_due(struct outlet *outlet)
{
    if (outlet->writing)
        return;
    outlet->writing = true;
    while (outlet->queue && (outlet->queue->turn == outlet->turn || job_failed(outlet->job))) {
        struct sheet *sheet = outlet->queue;
        outlet->queue = sheet->next;
        pthread_mutex_unlock(&outlet->lock);
        ssize_t result =
            job_failed(outlet->job) ? 0 : write_on(outlet->fd, sheet->text, sheet->size);
        if (result < 0)
            job_fail_errno(outlet->job, outlet->name, (int)-result);
        meter_add(&outlet->job->meter, BYTES_WRITTEN, sheet->size);
        pthread_mutex_lock(&outlet->lock);
        outlet->turn += sheet->ends_turn;
        sheet->next = sheet->pen->spare;
        sheet->pen->spare = sheet;
        sheet->pen->queued--;
        pthread_cond_broadcast(&outlet->moved);
    }
    outlet->writing = false;
}

static bool hand_in(struct pen *pen, bool ends_turn)
{
    struct outlet *outlet = pen->outlet;
    struct sheet *sheet = pen->sheet;
    sheet->pen = pen;
    sheet->turn = pen->turn;
    sheet->ends_turn = ends_turn;
    sheet->size = (size_t)(pen->at - sheet->text);
    job_decode(outlet->job, sheet->text, sheet->size);

    pthread_mutex_lock(&outlet->lock);
    struct sheet **link = &outlet->queue;
    while (*link && (*link)->turn <= sheet->turn)
        link = &(*link)->next;
    sheet->next = *link;
    *link = sheet;
    pen->queued++;
    write_due(outlet);
    pthread_mutex_unlock(&outlet->lock);
    return !job_failed(outlet->job);
}

bool pen_begin_turn(struct pen *pen, size_t turn)
{
    struct outlet *outlet = pen->outlet;
    pthread_mutex_lock(&outlet->lock);
    while (pen->queued == SHEETS_PER_PEN)
        pthread_cond_wait(&outlet->moved, &outlet->lock);
    pen->sheet = pen->spare;
    if (pen->spare)
        pen->spare = pen->spare->next;
    pthread_mutex_unlock(&outlet->lock);

    if (!pen->sheet && !(pen->sheet = job_malloc(outlet->job, sizeof *pen->sheet)))
        return false;
    pen->turn = turn;
    pen->at = pen->sheet->text;
    pen->end = pen->at + SHEET_SIZE;
    return true;
}

bool pen_await_turn(struct pen *pen)
{
    struct outlet *outlet = pen->outlet;
    pthread_mutex_lock(&outlet->lock);
    while (outlet->turn != pen->turn && !job_failed(outlet->job))
        pthread_cond_wait(&outlet->moved, &outlet->lock);
    pthread_mutex_unlock(&outlet->lock);
    return !job_failed(outlet->job);
}

bool pen_next_sheet(struct pen *pen)
{
    return hand_in(pen, false) && pen_begin_turn(pen, pen->turn);
}

bool pen_end_turn(struct pen *pen)
{
    return hand_in(pen, true);
}

void pen_close(struct pen *pen)
{
    struct outlet *outlet = pen->outlet;
    pthread_mutex_lock(&outlet->lock);
    write_due(outlet);
    pthread_cond_broadcast(&outlet->moved);
    while (pen->queued > 0)
        pthread_cond_wait(&outlet->moved, &outlet->lock);
    pthread_mutex_unlock(&outlet->lock);
    while (pen->spare) {
        struct sheet *sheet = pen->spare;
        pen->spare = sheet->next;
        job_free(outlet->job, sheet);
    }
}
