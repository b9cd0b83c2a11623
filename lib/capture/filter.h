/* A BPF expression, compiled for each link type that a capture turns out to have. */
#ifndef CAPTURE_FILTER_H
#define CAPTURE_FILTER_H

#include "capture/format.h"
#include "wire/text.h"

struct filter;

/* `expression` must outlive it. It has to suit `format`. */
struct filter *filter_new(const char *expression, struct capture_format format,
                          struct error *error);
void filter_free(struct filter *filter);
/* No frame matches on a link type that the expression does not suit. */
bool filter_matches(struct filter *filter, struct capture_format format, const struct frame *frame);

#endif
