/* The parts of a ROHC packet that belong to no profile (RFC 5795 5.2). */
#ifndef ROHC_FRAMING_H
#define ROHC_FRAMING_H

#include "wire/reader.h"
#include "wire/writer.h"

enum {
    ROHC_PADDING = 0xe0, /* with a CID in its low bits, Add-CID */
    ROHC_FEEDBACK = 0xf0,
    ROHC_IR_DYN = 0xf8,
    ROHC_IR = 0xfc, /* and a bit for the profile */
    ROHC_SEGMENT = 0xfe,
    ROHC_SEGMENT_FINAL = 0xff,
};

enum acktype { ACK, NACK, STATIC_NACK };

struct rohc_cid {
    uint16_t value;
    bool large;
};

/* A header whose CID has been taken out. */
struct rohc_header {
    const uint8_t *start; /* with Add-CID, without padding and feedback */
    struct rohc_cid cid;
    uint8_t first; /* the octet with the packet type */
    struct span rest;
};

/* One element of feedback. */
struct rohc_feedback {
    struct rohc_cid cid;
    struct span whole; /* the CID and the data, which is what a CRC covers */
    struct span data;
};

bool rohc_is_ir(uint8_t first);
bool rohc_is_ir_or_ir_dyn(uint8_t first);

/* Writes a header's first octet, with the CID before or after it. */
void rohc_write_start(struct writer *out, struct rohc_cid cid, uint8_t first);
void rohc_skip_padding(struct reader *in);
bool rohc_read_header(struct reader *in, bool large, struct rohc_header *header);

/* Starts an IR or IR-DYN with a CRC of zero, and returns where that lies. */
size_t rohc_begin_ir(struct writer *out, struct rohc_cid cid, uint8_t first, uint16_t profile);
/* Fills in the CRC over all that was written since `start`. */
void rohc_end_ir(struct writer *out, size_t start, size_t crc_at);
/* Checks the CRC of an IR or IR-DYN header that ends at `end`. */
bool rohc_ir_holds(const struct rohc_header *header, const uint8_t *end);

/* Returns false if no feedback comes next; `in` fails if it is cut short. An element with no room
 * for its CID and an octet comes with empty `data`. */
bool rohc_read_feedback(struct reader *in, bool large, struct rohc_feedback *feedback);
/* An element is its CID, the data that the caller writes, and then its type and size in front. */
void rohc_begin_feedback(struct writer *out, struct rohc_cid cid);
void rohc_end_feedback(struct writer *out, size_t start);

#endif
