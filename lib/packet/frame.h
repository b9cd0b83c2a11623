/* A captured frame, and the one that a stage makes of it. */
#ifndef PACKET_FRAME_H
#define PACKET_FRAME_H

#include "wire/writer.h"

#define NS_PER_SECOND UINT64_C(1000000000)
#define NS_PER_MS UINT64_C(1000000)

enum {
    FRAME_MAX = 262144, /* the most that libpcap reads back */
    ETHERNET_MIN = 60,  /* without the FCS */
};

enum link_type {
    LINK_UNKNOWN,
    LINK_ETHERNET,
    LINK_PPP,
    LINK_SLL,
    LINK_SLL2,
    LINK_RAW,
    LINK_LOOPBACK,
    LINK_CISCO_HDLC,
    LINK_FRAME_RELAY,
};

/* What a frame carries: an ethertype, or PROTOCOL_PPP plus a PPP protocol that has none. */
enum {
    PROTOCOL_NONE = 0,
    PROTOCOL_IPV4 = 0x0800,
    PROTOCOL_ROHC = 0x22f1,
    PROTOCOL_IPV6 = 0x86dd,
    PROTOCOL_MPLS = 0x8847,
    PROTOCOL_MPLS_UPSTREAM = 0x8848,
    PROTOCOL_PPP = 0x10000,
};

/* How a link header names its payload. */
enum type_field {
    TYPE_NONE, /* it cannot name anything but what it has */
    TYPE_ETHERTYPE,
    TYPE_PPP,
    TYPE_PPPOE,
    TYPE_NLPID,
};

struct frame {
    struct span bytes;
    int64_t missing; /* the length on the wire less the length captured */
    uint64_t time;   /* nanoseconds since 1970 */
    uint64_t number; /* in its capture, from 1 */
    enum link_type link;
    uint8_t fcs_len; /* of a good FCS that was captured after `bytes` */

    /* Set by link_parse(). */
    enum type_field type_field;
    size_t type_at;
    uint32_t protocol;
    struct span payload;
};

/* A frame being made. `missing` starts as the input's, so both lengths change together. */
struct draft {
    struct writer bytes;
    int64_t missing;
    bool trimmed;  /* the input's link padding was left behind */
    bool withheld; /* the stage writes the frame itself, now or later */
};

#endif
