/* Link framing: finding a frame's payload, and putting the same header on another one. */
#ifndef PACKET_LINK_H
#define PACKET_LINK_H

#include "packet/frame.h"

/* Fills in the frame's protocol and payload. One too short for its header has PROTOCOL_NONE. */
void link_parse(struct frame *frame);

/* The bytes that it takes on a wire, where Ethernet fills a short frame up. */
uint64_t frame_wire_len(const struct frame *frame);

bool protocol_is_ip(uint32_t protocol);
bool protocol_is_mpls(uint32_t protocol);
/* PROTOCOL_IPV4 or PROTOCOL_IPV6 by the first four bits of `bytes`, or PROTOCOL_NONE. */
uint32_t protocol_by_version(struct span bytes);

/* Whether this PPP protocol is one of IP or MPLS. */
bool ppp_number_has_ethertype(uint32_t number);

/* Whether frames of this link type, or this one frame, can name `protocol`. */
bool link_type_carries(enum link_type link, uint32_t protocol);
bool link_carries(const struct frame *frame, uint32_t protocol);

/* Starts `out` with the frame's link header, naming a `protocol` that it can carry. */
void link_begin(const struct frame *frame, uint32_t protocol, struct writer *out);
/* Names another protocol in the header just begun, which ends at `end`. Except over PPP, both
 * must be IP. */
void link_rename(const struct frame *frame, uint32_t protocol, size_t end, struct writer *out);
/* Turns the header just begun round, for a frame that goes the other way. */
void link_reverse(const struct frame *frame, struct writer *out);
/* Corrects the link header's length field, if it has one, once the payload is written. */
void link_finish(const struct frame *frame, struct draft *out);
/* The same for a new payload that is whole, and has none of the frame's padding after it. */
void link_finish_trimmed(const struct frame *frame, struct draft *out);

/* Writes the frame as one of another link type. What PPP or Ethernet cannot name is bridged or
 * sent as PPPoE. Returns false if the type cannot carry it, or it is not known what it is. */
bool link_convert(const struct frame *frame, enum link_type to, struct writer *out);

/* A digest of the addresses and VLANs, which tell one direction of one link from the others. */
uint64_t link_hop(const struct frame *frame);
/* That of a frame going the other way, where the header shows what it would be. */
uint64_t link_return_hop(const struct frame *frame);

#endif
