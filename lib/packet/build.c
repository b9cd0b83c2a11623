#include "packet/build.h"

#include "wire/checksum.h"

#include <string.h>

bool ip_length_fits(bool v4, size_t len)
{
    return len <= UINT16_MAX + (v4 ? 0U : IPV6_LEN);
}

size_t build_ip(uint8_t *header, size_t len, const struct ip_fields *fields)
{
    if (!fields->v4) {
        store32(header, 6U << 28 | (uint32_t)fields->tos << 20 | fields->flow_label);
        store16(header + IPV6_LENGTH, (uint32_t)len - IPV6_LEN);
        header[IPV6_NEXT_HEADER] = fields->protocol;
        header[IPV6_HOP_LIMIT] = fields->ttl;
        memcpy(header + IPV6_ADDRESSES, fields->addresses, IPV6_ADDRESSES_LEN);
        return IPV6_LEN;
    }
    const uint32_t first =
        (uint32_t)IPV4_WITHOUT_OPTIONS << 24 | (uint32_t)fields->tos << 16 | (uint16_t)len;
    const uint32_t second = (uint32_t)fields->id << 16 | (fields->df ? IPV4_DF : 0U);
    const uint32_t third = (uint32_t)fields->ttl << 24 | (uint32_t)fields->protocol << 16;
    const uint64_t sum =
        checksum_add((uint64_t)first + second + third, fields->addresses, IPV4_ADDRESSES_LEN);
    store32(header, first);
    store32(header + IPV4_ID, second);
    store32(header + IPV4_TTL, third | checksum_finish(sum));
    memcpy(header + IPV4_ADDRESSES, fields->addresses, IPV4_ADDRESSES_LEN);
    return IPV4_LEN;
}

void ip_renumber(uint8_t *header, const uint8_t *model, size_t len, uint16_t id)
{
    if (!ip_is_v4(model)) {
        store16(header + IPV6_LENGTH, (uint32_t)len - IPV6_LEN);
        return;
    }
    const uint32_t fields = (uint32_t)len << 16 | id;
    const uint64_t rest =
        (uint16_t)~load16(model + IPV4_CHECKSUM) + (uint64_t)~load32(model + IPV4_LENGTH);
    store32(header + IPV4_LENGTH, fields);
    store16(header + IPV4_CHECKSUM, checksum_finish(rest + fields));
}
