#include "packet/ip.h"

#include "wire/checksum.h"

bool ip_is_v4(const uint8_t *header)
{
    return header[0] >> 4 == 4;
}

uint8_t ip_tos(const uint8_t *header)
{
    return ip_is_v4(header) ? header[IPV4_TOS] : (uint8_t)(load16(header) >> 4);
}

uint8_t ip_ttl(const uint8_t *header)
{
    return header[ip_is_v4(header) ? IPV4_TTL : IPV6_HOP_LIMIT];
}

uint8_t ip_next_header(const uint8_t *header)
{
    return header[ip_is_v4(header) ? IPV4_PROTOCOL : IPV6_NEXT_HEADER];
}

uint32_t ip_flow_label(const uint8_t *header)
{
    return ip_is_v4(header) ? 0 : load32(header) & 0xfffff;
}

struct span ip_addresses(const uint8_t *header)
{
    if (ip_is_v4(header))
        return (struct span){header + IPV4_ADDRESSES, IPV4_ADDRESSES_LEN};
    return (struct span){header + IPV6_ADDRESSES, IPV6_ADDRESSES_LEN};
}

static void set_word(uint8_t *header, size_t at, uint16_t word)
{
    const uint16_t old = load16(header + at);
    if (ip_is_v4(header) && word != old)
        store16(header + IPV4_CHECKSUM, checksum_adjust(load16(header + IPV4_CHECKSUM), old, word));
    store16(header + at, word);
}

void ip_set_ttl(uint8_t *header, uint8_t ttl)
{
    if (ip_is_v4(header))
        set_word(header, IPV4_TTL, (uint16_t)(ttl << 8 | header[IPV4_PROTOCOL]));
    else
        header[IPV6_HOP_LIMIT] = ttl;
}

void ip_set_tos(uint8_t *header, uint8_t tos)
{
    const unsigned shift = ip_is_v4(header) ? 0 : 4;
    set_word(header, 0, (uint16_t)((load16(header) & ~(0xffU << shift)) | (unsigned)tos << shift));
}

size_t ip_header_len(const uint8_t *header)
{
    return ip_is_v4(header) ? (size_t)(header[0] & IPV4_IHL) * 4 : IPV6_LEN;
}

size_t tcp_header_len(const uint8_t *tcp)
{
    return (size_t)(tcp[TCP_OFFSET] >> 4) * 4;
}

size_t rtp_header_len(const uint8_t *rtp)
{
    return RTP_LEN + (size_t)(rtp[0] & RTP_CC) * CSRC_LEN;
}

uint16_t ipv4_checksum(const uint8_t *header, size_t len)
{
    uint64_t sum = checksum_add(0, header, IPV4_CHECKSUM);
    sum = checksum_add(sum, header + IPV4_ADDRESSES, IPV4_ADDRESSES_LEN);
    return checksum_finish(checksum_add(sum, header + IPV4_LEN, len - IPV4_LEN));
}

bool ip_header_present(struct span bytes)
{
    if (bytes.len < IPV4_LEN)
        return false;
    if (ip_is_v4(bytes.data))
        return ip_header_len(bytes.data) >= IPV4_LEN;
    return bytes.data[0] >> 4 == 6 && bytes.len >= IPV6_LEN;
}

uint64_t ip_pseudo_sum(const uint8_t *header, uint8_t protocol, size_t len)
{
    return ip_is_v4(header)
               ? checksum_add(protocol + len, header + IPV4_ADDRESSES, IPV4_ADDRESSES_LEN)
               : checksum_add(protocol + len, header + IPV6_ADDRESSES, IPV6_ADDRESSES_LEN);
}

__attribute__((flatten)) uint16_t ip_payload_checksum(const uint8_t *header, uint8_t protocol,
                                                      struct span segment)
{
    const uint64_t sum = ip_pseudo_sum(header, protocol, segment.len);
    return checksum_finish(checksum_add(sum, segment.data, segment.len));
}

bool ip_payload_checksum_holds(const uint8_t *header, uint8_t protocol, struct span segment)
{
    return ip_payload_checksum(header, protocol, segment) == 0;
}
