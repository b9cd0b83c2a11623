#include "packet/link.h"

#include "packet/key.h"
#include "wire/reader.h"

#include <string.h>

enum {
    MAC_LEN = 6,
    MACS_LEN = 2 * MAC_LEN,
    ETHERNET_LEN = MACS_LEN + 2,
    VLAN_LEN = 4,
    VLAN_ID = 0x0fff,
    SLL_ADDRESS_AT = 6,
    SLL_TYPE_AT = 14,
    SLL2_INTERFACE_AT = 4,
    SLL2_DIRECTION_AT = 10,
    SLL2_ADDRESS_AT = 12,
    SLL2_LEN = 20,
    LOOPBACK_LEN = 4,
    LOOPBACK_IPV4 = 2,
    LOOPBACK_IPV6 = 24,
    CISCO_UNICAST = 0x0f00,
    CISCO_MULTICAST = 0x8f00,
    ETHERTYPE_MIN = 0x0600, /* below it, an 802.3 length or one of Linux's own numbers */
    ETHERTYPE_PPPOE = 0x8864,
    PPPOE_VERSION_AND_CODE = 0x1100,
    PPP_ADDRESS_AND_CONTROL = 0xff03,
    PPP_BRIDGED = 0x0031,
    BRIDGED_ETHERNET = 0x0001, /* no flags, MAC type 1 */
    FRAME_RELAY_DLCI = 0xfcf0, /* in an address of two octets */
    FRAME_RELAY_DLCI_16 = 0x0401,
    FRAME_RELAY_UI = 0x03,
    NLPID_SNAP = 0x80,
    NLPID_IPV6 = 0x8e,
    NLPID_IPV4 = 0xcc,
};

static const struct {
    uint16_t ethertype, ppp;
} ppp_numbers[] = {
    {PROTOCOL_IPV4, 0x0021},
    {PROTOCOL_IPV6, 0x0057},
    {PROTOCOL_MPLS, 0x0281},
    {PROTOCOL_MPLS_UPSTREAM, 0x0283},
};

/* The PPP number of a protocol, or 0. */
static uint16_t ppp_number(uint32_t protocol)
{
    for (size_t i = 0; i < COUNT(ppp_numbers); i++)
        if (ppp_numbers[i].ethertype == protocol)
            return ppp_numbers[i].ppp;
    return protocol & PROTOCOL_PPP ? (uint16_t)protocol : 0;
}

static uint32_t protocol_of_ppp(uint32_t number)
{
    for (size_t i = 0; i < COUNT(ppp_numbers); i++)
        if (ppp_numbers[i].ppp == number)
            return ppp_numbers[i].ethertype;
    return PROTOCOL_PPP | number;
}

bool ppp_number_has_ethertype(uint32_t number)
{
    return !(protocol_of_ppp(number) & PROTOCOL_PPP);
}

uint64_t frame_wire_len(const struct frame *frame)
{
    const uint64_t len = frame->bytes.len + (uint64_t)MAX(frame->missing, 0);
    return frame->link == LINK_ETHERNET ? MAX(len, ETHERNET_MIN) : len;
}

bool protocol_is_ip(uint32_t protocol)
{
    return protocol == PROTOCOL_IPV4 || protocol == PROTOCOL_IPV6;
}

bool protocol_is_mpls(uint32_t protocol)
{
    return protocol == PROTOCOL_MPLS || protocol == PROTOCOL_MPLS_UPSTREAM;
}

uint32_t protocol_by_version(struct span bytes)
{
    const int version = bytes.len ? bytes.data[0] >> 4 : 0;
    if (version == 4)
        return PROTOCOL_IPV4;
    return version == 6 ? PROTOCOL_IPV6 : PROTOCOL_NONE;
}

static void mark_type(struct frame *frame, const struct reader *in, enum type_field field)
{
    frame->type_field = field;
    frame->type_at = frame->bytes.len - in->left;
}

static void read_ppp_protocol(struct frame *frame, struct reader *in, enum type_field field)
{
    mark_type(frame, in, field);
    uint32_t number = read8(in);
    if (!(number & 1)) /* an odd first octet is a compressed protocol field */
        number = number << 8 | read8(in);
    frame->protocol = protocol_of_ppp(number);
}

static bool is_vlan(uint32_t ethertype)
{
    return ethertype == 0x8100 || ethertype == 0x88a8 || ethertype == 0x9100;
}

/* Reads an ethertype, then `gap` more bytes of header, then any VLAN tags and PPPoE. */
static void read_ethertype(struct frame *frame, struct reader *in, size_t gap)
{
    mark_type(frame, in, TYPE_ETHERTYPE);
    frame->protocol = read16(in);
    read_span(in, gap);
    while (is_vlan(frame->protocol)) {
        read16(in);
        mark_type(frame, in, TYPE_ETHERTYPE);
        frame->protocol = read16(in);
    }
    if (frame->protocol == ETHERTYPE_PPPOE && peek64(in) >> 48 == PPPOE_VERSION_AND_CODE) {
        read32(in);
        const size_t len = read16(in);
        read_ppp_protocol(frame, in, TYPE_PPPOE);
        /* The length leaves out Ethernet's padding, which PPP's payload could not tell apart. */
        const size_t field_len = frame->bytes.len - in->left - frame->type_at;
        if (len >= field_len && !protocol_is_ip(frame->protocol) &&
            !protocol_is_mpls(frame->protocol))
            in->left = MIN(in->left, len - field_len);
    }
}

static void read_ppp(struct frame *frame, struct reader *in)
{
    const uint64_t start = peek64(in) >> 48;
    if (start == CISCO_UNICAST || start == CISCO_MULTICAST) { /* Cisco HDLC, often saved as PPP */
        read16(in);
        read_ethertype(frame, in, 0);
        return;
    }
    if (start == PPP_ADDRESS_AND_CONTROL)
        read16(in);
    read_ppp_protocol(frame, in, TYPE_PPP);
}

/* An address of two to four octets, then Cisco's ethertype or the IETF's NLPID. */
static void read_frame_relay(struct frame *frame, struct reader *in)
{
    while (!(read8(in) & 1) && !in->failed)
        continue;
    if (peek64(in) >> 56 != FRAME_RELAY_UI) {
        read_ethertype(frame, in, 0);
        return;
    }
    read8(in);
    mark_type(frame, in, TYPE_NLPID);
    uint8_t nlpid = read8(in);
    if (nlpid == 0) /* padding */
        nlpid = read8(in);
    if (nlpid == NLPID_IPV4)
        frame->protocol = PROTOCOL_IPV4;
    else if (nlpid == NLPID_IPV6)
        frame->protocol = PROTOCOL_IPV6;
    else if (nlpid == NLPID_SNAP && read8(in) == 0 && read16(in) == 0)
        frame->protocol = read16(in);
}

__attribute__((noinline)) static void parse_any(struct frame *frame)
{
    struct reader in = reader_of(frame->bytes);
    frame->type_field = TYPE_NONE;
    frame->protocol = PROTOCOL_NONE;
    switch (frame->link) {
    case LINK_ETHERNET:
        read_span(&in, MACS_LEN);
        read_ethertype(frame, &in, 0);
        break;
    case LINK_SLL:
        read_span(&in, SLL_TYPE_AT);
        read_ethertype(frame, &in, 0);
        break;
    case LINK_SLL2:
        read_ethertype(frame, &in, SLL2_LEN - 2);
        break;
    case LINK_CISCO_HDLC:
        read16(&in);
        read_ethertype(frame, &in, 0);
        break;
    case LINK_PPP:
        read_ppp(frame, &in);
        break;
    case LINK_FRAME_RELAY:
        read_frame_relay(frame, &in);
        break;
    case LINK_LOOPBACK: /* its address family differs by system and byte order */
    case LINK_RAW:
        read_span(&in, frame->link == LINK_LOOPBACK ? LOOPBACK_LEN : 0);
        frame->protocol = protocol_by_version(reader_rest(&in));
        break;
    case LINK_UNKNOWN:
        break;
    }
    if (in.failed) {
        frame->type_field = TYPE_NONE;
        frame->protocol = PROTOCOL_NONE;
    }
    frame->payload = reader_rest(&in);
}

void link_parse(struct frame *frame)
{
    const struct span bytes = frame->bytes;
    const uint16_t type = frame->link == LINK_ETHERNET && bytes.len >= ETHERNET_LEN
                              ? load16(bytes.data + MACS_LEN)
                              : 0;
    if (!type || is_vlan(type) || type == ETHERTYPE_PPPOE) {
        parse_any(frame);
        return;
    }
    frame->type_field = TYPE_ETHERTYPE;
    frame->type_at = MACS_LEN;
    frame->protocol = type;
    frame->payload = span_from(bytes, ETHERNET_LEN);
}

bool link_type_carries(enum link_type link, uint32_t protocol)
{
    if (link == LINK_RAW || link == LINK_LOOPBACK)
        return protocol_is_ip(protocol);
    return link == LINK_PPP ? ppp_number(protocol) != 0 : !(protocol & PROTOCOL_PPP);
}

bool link_carries(const struct frame *frame, uint32_t protocol)
{
    if (frame->type_field == TYPE_PPP || frame->type_field == TYPE_PPPOE)
        return ppp_number(protocol) != 0;
    return frame->type_field != TYPE_NONE && !(protocol & PROTOCOL_PPP);
}

static void write_nlpid(struct writer *out, uint32_t protocol)
{
    if (protocol_is_ip(protocol)) {
        write8(out, protocol == PROTOCOL_IPV4 ? NLPID_IPV4 : NLPID_IPV6);
        return;
    }
    write16(out, NLPID_SNAP); /* after an octet of padding */
    write8(out, 0);
    write32(out, protocol); /* after the rest of a zero OUI */
}

__attribute__((noinline)) static void begin_any(const struct frame *frame, uint32_t protocol,
                                                struct writer *out)
{
    const size_t header_len = (size_t)(frame->payload.data - frame->bytes.data);
    if (frame->type_field == TYPE_ETHERTYPE) {
        write_bytes(out, frame->bytes.data, header_len);
        patch16(out, frame->type_at, protocol);
        return;
    }
    write_bytes(out, frame->bytes.data, frame->type_at);
    if (frame->type_field == TYPE_NLPID)
        write_nlpid(out, protocol);
    else if (header_len - frame->type_at == 1 && ppp_number(protocol) <= 0xff)
        write8(out, ppp_number(protocol));
    else
        write16(out, ppp_number(protocol));
}

/* Untagged Ethernet is set apart for speed: its header is a copy of known length. */
void link_begin(const struct frame *frame, uint32_t protocol, struct writer *out)
{
    if (frame->type_field != TYPE_ETHERTYPE || frame->type_at != MACS_LEN) {
        begin_any(frame, protocol, out);
        return;
    }
    write_bytes(out, frame->bytes.data, ETHERNET_LEN);
    patch16(out, MACS_LEN, protocol);
}

void link_rename(const struct frame *frame, uint32_t protocol, size_t end, struct writer *out)
{
    if (frame->type_field == TYPE_ETHERTYPE) {
        patch16(out, frame->type_at, protocol);
        return;
    }
    const bool is_short = end - frame->type_at == 1;
    if (frame->type_field == TYPE_NLPID)
        patch8(out, frame->type_at, protocol == PROTOCOL_IPV4 ? NLPID_IPV4 : NLPID_IPV6);
    else if (!is_short)
        patch16(out, frame->type_at, ppp_number(protocol));
    else
        patch8(out, frame->type_at, ppp_number(protocol));
    if (is_short && ppp_number(protocol) > 0xff)
        write_fill(out, frame->type_at, (uint8_t)(ppp_number(protocol) >> 8), 1);
}

void link_reverse(const struct frame *frame, struct writer *out)
{
    if (frame->link == LINK_ETHERNET && out->len >= MACS_LEN) {
        memcpy(out->data, frame->bytes.data + MAC_LEN, MAC_LEN);
        memcpy(out->data + MAC_LEN, frame->bytes.data, MAC_LEN);
    }
}

void link_finish(const struct frame *frame, struct draft *out)
{
    if (frame->type_field != TYPE_PPPOE)
        return;
    /* What followed the old payload is padding still, if it was carried along. */
    const int64_t old_len = load16(frame->bytes.data + frame->type_at - 2);
    const int64_t padding = (int64_t)(frame->bytes.len - frame->type_at) + frame->missing - old_len;
    const int64_t len = (int64_t)(out->bytes.len - frame->type_at) + out->missing;
    patch16(&out->bytes, frame->type_at - 2, (uint32_t)(out->trimmed ? len : len - padding));
}

void link_finish_trimmed(const struct frame *frame, struct draft *out)
{
    out->missing = 0;
    out->trimmed = true;
    link_finish(frame, out);
}

static void write_as_ethernet(const struct frame *frame, struct writer *out)
{
    static const uint8_t local_macs[MACS_LEN] = {2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1};
    const uint32_t len = (uint32_t)((int64_t)frame->payload.len + MAX(frame->missing, 0));
    write_bytes(out, local_macs, MACS_LEN);
    if (frame->protocol & PROTOCOL_PPP) {
        write16(out, ETHERTYPE_PPPOE);
        write16(out, PPPOE_VERSION_AND_CODE);
        write16(out, 1); /* session */
        write16(out, len + 2);
    }
    const bool has_type = frame->protocol >= ETHERTYPE_MIN;
    write16(out, has_type ? frame->protocol : len);
    write_span(out, frame->payload);
}

/* A header without addresses, for a link type that names its payload by ethertype or IP version. */
static bool write_as_other(const struct frame *frame, enum link_type to, struct writer *out)
{
    const bool is_ip = protocol_is_ip(frame->protocol);
    if (frame->protocol < ETHERTYPE_MIN || frame->protocol & PROTOCOL_PPP || to == LINK_UNKNOWN ||
        ((to == LINK_RAW || to == LINK_LOOPBACK) && !is_ip))
        return false;
    if (to == LINK_LOOPBACK) /* readers take either byte order, and any BSD's number for IPv6 */
        write32(out, frame->protocol == PROTOCOL_IPV4 ? LOOPBACK_IPV4 : LOOPBACK_IPV6);
    else if (to == LINK_CISCO_HDLC || to == LINK_FRAME_RELAY)
        write16(out, to == LINK_CISCO_HDLC ? CISCO_UNICAST : FRAME_RELAY_DLCI_16);
    else if (to == LINK_SLL)
        write_fill(out, out->len, 0, SLL_TYPE_AT);
    if (to != LINK_RAW && to != LINK_LOOPBACK)
        write16(out, frame->protocol);
    if (to == LINK_SLL2)
        write_fill(out, out->len, 0, SLL2_LEN - 2);
    write_span(out, frame->payload);
    return !out->failed;
}

bool link_convert(const struct frame *frame, enum link_type to, struct writer *out)
{
    if (frame->protocol == PROTOCOL_NONE && frame->link != LINK_ETHERNET)
        return false;
    if (to == LINK_ETHERNET) {
        write_as_ethernet(frame, out);
        return !out->failed;
    }
    if (to != LINK_PPP)
        return write_as_other(frame, to, out);
    write16(out, PPP_ADDRESS_AND_CONTROL);
    if (ppp_number(frame->protocol)) {
        write16(out, ppp_number(frame->protocol));
        write_span(out, frame->payload);
        return !out->failed;
    }
    write16(out, PPP_BRIDGED);
    write16(out, BRIDGED_ETHERNET);
    if (frame->link == LINK_ETHERNET)
        write_span(out, frame->bytes);
    else
        write_as_ethernet(frame, out);
    return !out->failed;
}

/* Two more bytes must follow it. */
static uint64_t load_mac(const uint8_t *at)
{
    return load64(at) >> 16;
}

static uint64_t ethernet_hop(const struct frame *frame, size_t destination_at)
{
    const uint8_t *header = frame->bytes.data;
    uint64_t hop = key_mix(key_mix(0, load_mac(header + destination_at)),
                           load_mac(header + MAC_LEN - destination_at));
    for (size_t at = MACS_LEN; at < frame->type_at && is_vlan(load16(header + at)); at += VLAN_LEN)
        hop = key_mix(hop, load16(header + at + 2) & (uint32_t)VLAN_ID);
    return hop;
}

uint64_t link_return_hop(const struct frame *frame)
{
    return frame->link == LINK_ETHERNET && frame->type_field != TYPE_NONE
               ? ethernet_hop(frame, MAC_LEN)
               : 0;
}

uint64_t link_hop(const struct frame *frame)
{
    const uint8_t *header = frame->bytes.data;
    if (frame->type_field == TYPE_NONE)
        return 0;
    switch (frame->link) {
    case LINK_ETHERNET:
        return ethernet_hop(frame, 0);
    case LINK_SLL: /* direction, and the sender's address without the unused bytes after it */
        return key_mix(load16(header), load_mac(header + SLL_ADDRESS_AT));
    case LINK_SLL2: /* the same, and the interface */
        return key_mix(key_mix(header[SLL2_DIRECTION_AT], load32(header + SLL2_INTERFACE_AT)),
                       load_mac(header + SLL2_ADDRESS_AT));
    case LINK_FRAME_RELAY:
        return load16(header) & (uint32_t)FRAME_RELAY_DLCI;
    default:
        return 0;
    }
}
