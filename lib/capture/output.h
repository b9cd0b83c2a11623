/* Writing frames as pcap. A function that returns false leaves the cause in errno. */
#ifndef CAPTURE_OUTPUT_H
#define CAPTURE_OUTPUT_H

#include "capture/format.h"

struct capture_out;

/* Takes over `fd`, and writes the file's header. NULL without memory. */
struct capture_out *capture_create(int fd, struct capture_format format);
bool capture_write(struct capture_out *out, struct span bytes, int64_t missing, uint64_t time);
bool capture_flush(struct capture_out *out);
/* Frees `out`, which may be NULL, whether or not the last bytes could be written. */
bool capture_finish(struct capture_out *out);

#endif
