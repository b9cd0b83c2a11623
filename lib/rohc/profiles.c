#include "rohc/profile.h"
#include "rohc/rohc.h"

const struct rohc_profile rohc_profiles[ROHC_PROFILES + 1] = {
    {0x0006, "tcp", FLOW_TRANSPORT, IP_TCP, &rohc_tcp_engine},
    {0x0101, "v2-rtp", FLOW_RTP, IP_UDP, &rohc_v2_engine},
    {0x0001, "rtp", FLOW_RTP, IP_UDP, &rohc_v1_engine},
    {0x0102, "v2-udp", FLOW_TRANSPORT, IP_UDP, &rohc_v2_engine},
    {0x0002, "udp", FLOW_TRANSPORT, IP_UDP, &rohc_v1_engine},
    {0x0103, "v2-esp", FLOW_TRANSPORT, IP_ESP, &rohc_v2_engine},
    {0x0003, "esp", FLOW_TRANSPORT, IP_ESP, &rohc_v1_engine},
    {0x0107, "v2-rtp-lite", FLOW_RTP, IP_UDP_LITE, &rohc_v2_engine},
    {0x0007, "rtp-lite", FLOW_RTP, IP_UDP_LITE, &rohc_v1_engine},
    {0x0108, "v2-udp-lite", FLOW_TRANSPORT, IP_UDP_LITE, &rohc_v2_engine},
    {0x0008, "udp-lite", FLOW_TRANSPORT, IP_UDP_LITE, &rohc_v1_engine},
    {0x0104, "v2-ip", FLOW_IP, 0, &rohc_v2_engine},
    {0x0004, "ip", FLOW_IP, 0, &rohc_v1_engine},
    {0x0000, "uncompressed", FLOW_IP, 0, &rohc_uncompressed_engine},
    {0},
};

const char *const rohc_state_names[] = {"no-context", "static-context", "full-context"};

uint32_t rohc_profile_bit(uint16_t id)
{
    return id & ~0x010f ? 0 : UINT32_C(1) << ((id & 0x0f) + (id >> 8) * 16);
}

static uint32_t profiles_named(struct text name)
{
    uint64_t id = 0;
    const bool is_number = text_number(name, UINT16_MAX, &id);
    for (const struct rohc_profile *profile = rohc_profiles; profile->engine; profile++)
        if (is_number ? id == profile->id : text_is(name, profile->name))
            return rohc_profile_bit(profile->id);
    if (text_is(name, "ip-only"))
        return rohc_profile_bit(PROFILE_IP);
    if (text_is(name, "udplite"))
        return rohc_profile_bit(PROFILE_UDP_LITE);
    if (text_is(name, "v2"))
        return ROHC_V2_PROFILES;
    return text_is(name, "v1") ? ROHC_V1_PROFILES : 0;
}

bool rohc_profiles_parse(uint32_t *profiles, struct text text, struct error *error)
{
    *profiles = 0;
    while (text.data) {
        const struct text name = text_split(&text, ",");
        const uint32_t named = profiles_named(name);
        if (!named)
            return refuse(
                error,
                "unknown profile '%.*s'; use uncompressed, rtp, udp, esp, ip, tcp, rtp-lite, "
                "udp-lite, v2-rtp and so on, their numbers, v1 or v2",
                TEXT_ARG(name));
        *profiles |= named;
    }
    return true;
}
