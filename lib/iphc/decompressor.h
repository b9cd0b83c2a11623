/* A decompressor's context, and what the three kinds of flow share. */
#ifndef IPHC_DECOMPRESSOR_H
#define IPHC_DECOMPRESSOR_H

#include "codec/cid_map.h"
#include "codec/timing.h"
#include "iphc/stored.h"

enum { COMPLAINT_SLOTS = 16 };

struct decompressor {
    const struct channel_params *params;
    struct cid_map sessions[2];               /* non-TCP and TCP */
    bool foreign;                             /* a generation was seen that does not say N */
    struct timer complaints[COMPLAINT_SLOTS]; /* about CIDs that have no context to keep one */
};

struct session {
    bool valid;
    bool sequenced;        /* cRTP or ECRTP, with a link sequence; or TCP with packet numbers */
    bool after_full;       /* no packet with deltas came since the last full header */
    uint16_t number;       /* the last of those */
    uint32_t since_change; /* packets since a NOCHANGE field did */

    /* TCP */
    uint32_t payload_len;
    /* cRTP and ECRTP */
    bool enhanced, as_rtp;
    uint8_t n;             /* ECRTP's, as learned */
    uint8_t requests_left; /* CONTEXT_STATEs to repeat without waiting */
    uint32_t since_id_change;
    uint16_t delta_id;
    int32_t delta_ts;

    struct timer complaint;
    struct stored *previous; /* the generation before, for late packets (11.1); or NULL */
    uint64_t previous_time;
    struct stored stored;
};

/* A compressed packet being turned into labels and a datagram, in place in the output. */
struct restoring {
    const struct coded_packet *packet;
    struct reader in; /* from after the CID */
    struct writer *out;
    struct description *description;

    /* Set by restore_begin(). */
    const struct stored *from;
    uint8_t *labels, *datagram;
    size_t len; /* of the datagram, once it is whole */
};

/* DROP_BAD_CID if the channel does not have it. */
enum outcome iphc_check_cid(const struct channel_params *params, bool tcp, uint16_t cid);
void describe_session(const struct session *session, struct description *description);

/* Starts with the stored labels and the first `len` bytes of the stored header. */
bool restore_begin(struct restoring *job, const struct stored *from, size_t len);
/* Appends the rest of the packet after `header_len` bytes, and fills in the INFERRED fields. */
bool restore_finish(struct restoring *job, size_t header_len);
struct span restored_datagram(const struct restoring *job);
/* Makes the restored packet the context. */
void restore_commit(const struct restoring *job, struct stored *stored);

/* FULL_HEADER or FULL_MPLS_HEADER. */
enum outcome decompress_full(struct decompressor *decompressor, const struct coded_packet *packet,
                             struct writer *out, struct description *description);
enum outcome decompress_mpls(const struct decompressor *decompressor, struct restoring *job,
                             uint16_t cid);
enum outcome decompress_non_tcp(struct session *session, struct restoring *job, struct tag tag);
enum outcome decompress_tcp(struct session *session, struct restoring *job);
enum outcome decompress_nodelta(struct session *session, struct restoring *job);
enum outcome decompress_udp(struct session *session, struct restoring *job, bool is_rtp);

/* What a packet with the whole of its header does to the state of its kind. */
void restart_tcp(struct session *session, size_t datagram_len, uint16_t number);
void restart_udp(struct session *session, uint8_t link_seq);

#endif
