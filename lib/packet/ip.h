/* Where the fields of IP, UDP, TCP and RTP headers lie, and the IP fields that LSRs touch. */
#ifndef PACKET_IP_H
#define PACKET_IP_H

#include "wire/bytes.h"

enum {
    IPV4_TOS = 1,
    IPV4_LENGTH = 2,
    IPV4_ID = 4,
    IPV4_FLAGS = 6,
    IPV4_TTL = 8,
    IPV4_PROTOCOL = 9,
    IPV4_CHECKSUM = 10,
    IPV4_ADDRESSES = 12,
    IPV4_LEN = 20,
    IPV4_ADDRESSES_LEN = 8,

    IPV6_LENGTH = 4,
    IPV6_NEXT_HEADER = 6,
    IPV6_HOP_LIMIT = 7,
    IPV6_ADDRESSES = 8,
    IPV6_LEN = 40,
    IPV6_ADDRESSES_LEN = 32,

    UDP_LENGTH = 4,
    UDP_CHECKSUM = 6,
    UDP_LEN = 8,

    TCP_SEQ = 4,
    TCP_ACK = 8,
    TCP_OFFSET = 12,
    TCP_FLAGS = 13,
    TCP_WINDOW = 14,
    TCP_CHECKSUM = 16,
    TCP_URGENT = 18,
    TCP_LEN = 20,

    ESP_SEQ = 4,
    ESP_LEN = 8,
    ESP_ICV_LEN = 12, /* as RFC 3095 5.8.4.3 assumes for null ESP */

    RTP_SN = 2,
    RTP_TS = 4,
    RTP_SSRC = 8,
    RTP_LEN = 12,
    CSRC_LEN = 4,
};

enum { IPV4_WITHOUT_OPTIONS = 0x45, IPV4_IHL = 0x0f }; /* of its first octet */
enum { IPV4_DF = 0x4000, IPV4_FRAGMENT = 0x3fff };
/* Of RTP's first octet, and of its second. */
enum { RTP_V = 0xc0, RTP_VERSION_2 = 0x80, RTP_P = 0x20, RTP_X = 0x10, RTP_CC = 0x0f };
enum { RTP_M = 0x80, RTP_PT = 0x7f };

enum ip_protocol {
    IP_HOP_BY_HOP = 0,
    IP_ICMP = 1,
    IP_IPV4 = 4,
    IP_TCP = 6,
    IP_UDP = 17,
    IP_IPV6 = 41,
    IP_ROUTING = 43,
    IP_FRAGMENT = 44,
    IP_GRE = 47,
    IP_ESP = 50,
    IP_AH = 51,
    IP_MINE = 55,
    IP_ICMPV6 = 58,
    IP_DESTINATION = 60,
    IP_UDP_LITE = 136,
};

enum ecn { ECN_NOT_ECT, ECN_ECT1, ECN_ECT0, ECN_CE, ECN_MASK = 3 };

/* These take the whole fixed part of an IPv4 or IPv6 header. */
bool ip_is_v4(const uint8_t *header);
/* The TOS or Traffic Class octet: DSCP and ECN. */
uint8_t ip_tos(const uint8_t *header);
uint8_t ip_ttl(const uint8_t *header);
uint8_t ip_next_header(const uint8_t *header);
/* 0 for IPv4. */
uint32_t ip_flow_label(const uint8_t *header);
/* The source address, then the destination. */
struct span ip_addresses(const uint8_t *header);
/* These keep an IPv4 checksum in step. */
void ip_set_ttl(uint8_t *header, uint8_t ttl);
void ip_set_tos(uint8_t *header, uint8_t tos);

/* By the IHL, the Data Offset and the CSRC count. */
size_t ip_header_len(const uint8_t *header);
size_t tcp_header_len(const uint8_t *tcp);
size_t rtp_header_len(const uint8_t *rtp);

/* What the checksum field of an IPv4 header of `len` bytes should hold. */
uint16_t ipv4_checksum(const uint8_t *header, size_t len);

/* Whether `bytes` begin with the whole fixed part of an IP header. */
bool ip_header_present(struct span bytes);

/* The sum of the pseudo-header of a segment of `len` bytes, for checksum_add() to go on from. */
uint64_t ip_pseudo_sum(const uint8_t *header, uint8_t protocol, size_t len);
/* What the checksum of a whole UDP or TCP segment under this IP header is, if its field is 0. */
uint16_t ip_payload_checksum(const uint8_t *header, uint8_t protocol, struct span segment);
/* Whether the checksum of a whole UDP or TCP segment under this IP header is right. */
bool ip_payload_checksum_holds(const uint8_t *header, uint8_t protocol, struct span segment);

#endif
