/* Writing a stage's captures. stage.h has what a tool itself may call. */
#ifndef COMMON_OUTLET_H
#define COMMON_OUTLET_H

#include "common/stage.h"

/* Takes over `fd`. */
void outlet_open(struct outlet *outlet, const char *path, int fd, struct capture_format format);
/* An outlet that is not open only counts the frame. With `fcs`, the frame gets one. */
void outlet_write(struct stage *stage, struct outlet *outlet, struct span bytes, int64_t missing,
                  uint64_t time, bool fcs);
/* Flushes all of them, and standard output. */
void outlets_flush(struct stage *stage);
void outlet_close(struct stage *stage, struct outlet *outlet);
/* Acts on errno after a write that failed. */
void outlet_failed(struct stage *stage, const struct outlet *outlet);

#endif
