/* Keeps hold of every process that this one starts, directly or not, so that all can be ended. */
#ifndef CONTEST_DESCENDANTS_H
#define CONTEST_DESCENDANTS_H

/* From now on a descendant whose parent ends becomes our child. Exits on failure. */
void descendants_adopt(void);

/* Kills and reaps them all, whatever their session or process group. Exits on failure. */
void descendants_kill(void);

#endif
