/* The encoding methods of ROHCv2 (RFC 5225 6.6, 6.8.2.4). */
#ifndef ROHC_V2_ENCODINGS_H
#define ROHC_V2_ENCODINGS_H

#include "rohc/fn/io.h"

enum reorder_ratio { REORDERING_NONE, REORDERING_QUARTER, REORDERING_HALF };
enum { TS_STRIDE_DEFAULT = 160 };

/* The CSRCs that a decompressor knows. One that is in a state's own list is more recent there. */
struct csrc_table {
    uint32_t csrc[FN_INDEXES];
    uint64_t flow;  /* whose they are, in a decompressor */
    uint16_t known; /* a bit an index */
};

/* A packet's way through the formats. */
struct v2_io {
    struct fn_io *io;
    struct fn_state *state;
    const struct csrc_table *table; /* NULL when writing */
    uint64_t time;                  /* of arrival */
    uint8_t control_crc;            /* as read */
    bool has_control_crc;
};

uint8_t *v2_rtp(struct fn_state *state);

/* The `p` of msn_lsb, and the one of a quarter of the interval that the other fields have. */
int64_t v2_msn_p(const struct fn_state *state, uint32_t k);
int64_t v2_quarter_p(uint32_t k);
bool v2_msn_fits(const struct fn_needs *needs, const struct fn_state *state, uint32_t k);

/* The self-describing forms, which differ from version 1's. The last has the whole field. */
enum { V2_SDVL_WHOLE = 4 };
uint32_t v2_sdvl_bits(uint32_t form);
/* Passes the low bits of `value` in a form, the last of which has `width`. */
struct lsb v2_io_sdvl(struct fn_io *io, uint32_t form, uint32_t value, uint32_t width);
uint32_t v2_io_sdvl_value(struct fn_io *io, uint32_t value);

/* Sets the RTP timestamp from the bits of its scaled value (6.6.8, 6.6.9). */
void v2_decode_scaled_ts(const struct v2_io *v2, struct lsb scaled);

/* 6.6.11 counts an ip_id_behavior for each IP header, but the formal notation gives an outer IPv6
 * header none. IPv6 is left out when writing, as librohc does; either way is read. */
uint8_t v2_control_crc(struct fn_state *state, bool with_ipv6);
void v2_io_control_crc(struct v2_io *v2);
void v2_io_reorder_ratio(const struct v2_io *v2);
void v2_io_coverage_behavior(const struct v2_io *v2);
/* The bits under `mask` of an octet. */
void v2_io_masked(struct fn_io *io, uint8_t *octet, uint8_t mask);

/* list_csrc. With `whole`, every item is written. */
void v2_io_csrcs(const struct v2_io *v2, bool whole);
/* Sets the header's CC and length by the number of items. */
void v2_count_csrcs(struct fn_state *state);
void v2_keep_csrcs(struct csrc_table *table, const struct fn_state *state);

#endif
