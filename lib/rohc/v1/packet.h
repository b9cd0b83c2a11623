/* One compressed packet, between its bytes and a context. */
#ifndef ROHC_V1_PACKET_H
#define ROHC_V1_PACKET_H

#include "rohc/v1/formats.h"
#include "rohc/v1/list.h"

/* What a packet must carry besides SN, TS and IP-ID bits. The first group is for the outer level,
 * and SEND_AT() moves it to either. */
enum {
    SEND_TOS = 1 << 0,
    SEND_TTL = 1 << 1,
    SEND_FLAGS = 1 << 2, /* DF, NBO and RND */
    SEND_IP = SEND_TOS | SEND_TTL | SEND_FLAGS,
    SEND_LIST = 1 << 3,
    SEND_SEQ = 1 << 4,
    SEND_LEVEL = 0xff,

    SEND_MODE = 1 << 17,
    SEND_PT = 1 << 18, /* and P */
    SEND_X = 1 << 19,
    SEND_CSRC = 1 << 20,
    SEND_TS_STRIDE = 1 << 21,
    SEND_TIME_STRIDE = 1 << 22,
    SEND_RTP = SEND_MODE | SEND_PT | SEND_X | SEND_CSRC | SEND_TS_STRIDE | SEND_TIME_STRIDE,

    SEND_COVERAGE = 1 << 23, /* takes a CCE, not extension 3 */
    SEND_DYNAMIC = 1 << 24,  /* takes a dynamic chain */
};
#define SEND_AT(level, flags) ((uint32_t)(flags) << 8 * (level))
#define SEND_LIST_AT(list) ((list) == CSRC_LIST ? (uint32_t)SEND_CSRC : SEND_AT(list, SEND_LIST))
#define SEND_LISTS (SEND_LIST_AT(0) | SEND_LIST_AT(1) | SEND_CSRC)
/* What extension 3 can state without regard to anything sent before. */
#define SEND_SETTINGS                                                                              \
    (SEND_AT(0, SEND_IP) | SEND_AT(1, SEND_IP) | SEND_PT | SEND_X | SEND_TS_STRIDE |               \
     SEND_TIME_STRIDE)

/* Only the part before `seq` is set for a packet of a context without lists. */
struct v1_packet {
    const struct v1_format *format; /* NULL for IR and IR-DYN */
    uint8_t cce;
    uint32_t sends; /* when read, only the lists, SEND_SEQ and SEND_MODE */
    bool ts_scaled, cancels_mode;
    struct lsb ext_sn, ext_ts, ext_id, ext_outer_id; /* the bits in extension 3 */

    /* The packet's values: what it sends, over those of its reference. */
    struct v1_state state;
    bool marker;
    uint16_t checksum, coverage;
    struct span deep; /* the dynamic parts of the IP headers past LEVELS (RFC 3843 3.2) */

    struct lsb seq[LEVELS][SEQUENCES];
    struct list_coding list[LISTS];
};

enum { IR_DYNAMIC = 0x01 }; /* the D bit of an IR's first octet */

/* Clears all but the state and the lists. */
void v1_packet_init(struct v1_packet *packet);
const char *v1_packet_type(const struct v1_packet *packet, uint8_t first);
/* Takes a Mode field that was read. 0 leaves the mode as it is (RFC 3843 3.4). */
void v1_packet_take_mode(struct v1_packet *packet, uint8_t mode);

/* Extension 3 (5.7.5, 5.11.4). */
void v1_ext3_write(struct writer *out, const struct v1_shape *shape,
                   const struct v1_packet *packet);
void v1_ext3_read(struct reader *in, const struct v1_shape *shape, struct v1_packet *packet);

#endif
