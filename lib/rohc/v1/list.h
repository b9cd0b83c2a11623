/* A compressed list on the wire, in its four encoding types (5.8.3, 5.8.6). */
#ifndef ROHC_V1_LIST_H
#define ROHC_V1_LIST_H

#include "rohc/v1/items.h"

/* The encoding type is the sum of what it does to its reference list. */
enum { LIST_GENERIC = 0, LIST_INSERTS = 1, LIST_REMOVES = 2 };
enum { LIST_INDEXES = 128, SHORT_INDEXES = 8 }; /* that an XI of 8 bits can name, and one of 4 */

/* Bit 0 is for the first item. */
struct list_mask {
    uint16_t bits;
    uint8_t width; /* 7 or 15 */
};

struct list_coding {
    bool csrc; /* or else of extension headers */
    uint8_t type;
    bool has_gen;
    uint8_t gen, ref_id, ref_count;
    struct list_mask removal, insertion;
    /* The XI fields, and the items that came with them. One that did not has length 0. */
    uint8_t count;
    uint8_t index[LIST_MAX];
    struct span item[LIST_MAX];
};

void list_write(struct writer *out, const struct list_coding *coding);
void list_read(struct reader *in, struct list_coding *coding, bool csrc);
/* Its size without the items. */
size_t list_overhead(const struct list_coding *coding);

/* Codes `list` as a change to `ref`, or as generic if that is NULL. No items are attached. */
void list_code(struct list_coding *coding, const struct v1_list *list, const struct v1_list *ref);
/* The reverse. Returns false if the coding does not fit `ref`. */
bool list_apply(const struct list_coding *coding, const struct v1_list *ref, struct v1_list *list);

#endif
