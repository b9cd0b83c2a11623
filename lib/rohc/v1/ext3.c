#include "rohc/v1/packet.h"

enum { EXT3 = 0xc0, EXT3_S = 0x20, EXT3_R_TS = 0x10, EXT3_TSC = 0x08, EXT3_I = 0x04 };
enum { EXT3_IP = 0x02, EXT3_LAST = 0x01 }; /* the last is rtp, or without RTP ip2 */
enum { PLAIN_MODE_SHIFT = 3, RTP_MODE_SHIFT = 6 };

enum { IP_TOS = 0x80, IP_TTL = 0x40, IP_DF = 0x20, IP_PR = 0x10, IP_IPX = 0x08 };
enum { IP_NBO = 0x04, IP_RND = 0x02, IP_LAST = 0x01 }; /* the last is ip2, or in the outer I2 */

enum { R_PT = 0x20, R_M = 0x10, R_X = 0x08, R_CSRC = 0x04, R_TSS = 0x02, R_TIS = 0x01 };
enum { R_P = 0x80 };

enum { IPX_CL = 0x80, IPX_SEQ = 0x40 };

static uint32_t flag(bool set, uint32_t value)
{
    return set ? value : 0;
}

static uint32_t level_sends(const struct v1_packet *packet, size_t level)
{
    return packet->sends >> 8 * level & SEND_LEVEL;
}

static uint32_t ip_flags(const struct v1_shape *shape, const struct v1_packet *packet, size_t level)
{
    const struct v1_ip *ip = &packet->state.set.ip[level];
    const uint32_t sends = level_sends(packet, level);
    const uint32_t of_ipv4 = flag(ip->df, IP_DF) | flag(ip->nbo, IP_NBO) | flag(ip->rnd, IP_RND);
    return flag(sends & SEND_TOS, IP_TOS) | flag(sends & SEND_TTL, IP_TTL) |
           flag(sends & (SEND_LIST | SEND_SEQ), IP_IPX) | flag(shape->v4[level], of_ipv4);
}

/* 5.8.5.1 */
static void write_ipx(struct writer *out, const struct v1_packet *packet, size_t level)
{
    if (level_sends(packet, level) & SEND_LIST) { /* its items hold their sequence numbers */
        write8(out, IPX_CL);
        list_write(out, &packet->list[level]);
        return;
    }
    const struct lsb *seq = packet->seq[level];
    uint32_t flags = 0;
    for (size_t i = 0; i < SEQUENCES; i++)
        flags |= flag(seq[i].k, IPX_SEQ >> i);
    write8(out, flags);
    for (size_t i = 0; i < SEQUENCES; i++) {
        if (seq[i].k == SEQ_SHORT)
            write8(out, seq[i].bits & lsb_mask(SEQ_SHORT));
        else if (seq[i].k)
            write32(out, seq[i].bits | ~lsb_mask(SEQ_LONG));
    }
}

static void read_ipx(struct reader *in, struct v1_packet *packet, size_t level)
{
    const uint8_t flags = read8(in);
    packet->sends |= SEND_AT(level, SEND_SEQ | flag(flags & IPX_CL, SEND_LIST));
    for (size_t i = 0; i < SEQUENCES; i++) {
        struct lsb *seq = &packet->seq[level][i];
        *seq = (struct lsb){0};
        if (flags & IPX_SEQ >> i && peek64(in) >> 63)
            *seq = (struct lsb){read32(in) & lsb_mask(SEQ_LONG), SEQ_LONG};
        else if (flags & IPX_SEQ >> i)
            *seq = (struct lsb){read8(in), SEQ_SHORT};
    }
    if (flags & IPX_CL)
        list_read(in, &packet->list[level], false);
}

static void write_ip_fields(struct writer *out, const struct v1_packet *packet, size_t level)
{
    const uint32_t sends = level_sends(packet, level);
    if (sends & SEND_TOS)
        write8(out, packet->state.set.ip[level].tos);
    if (sends & SEND_TTL)
        write8(out, packet->state.set.ip[level].ttl);
    if (sends & (SEND_LIST | SEND_SEQ))
        write_ipx(out, packet, level);
}

static void read_ip_fields(struct reader *in, struct v1_packet *packet, size_t level, uint8_t flags)
{
    struct v1_ip *ip = &packet->state.set.ip[level];
    ip->df = flags & IP_DF;
    ip->nbo = flags & IP_NBO;
    ip->rnd = flags & IP_RND;
    if (flags & IP_TOS)
        ip->tos = read8(in);
    if (flags & IP_TTL)
        ip->ttl = read8(in);
    if (flags & IP_PR)
        ip->protocol = read8(in);
    if (flags & IP_IPX)
        read_ipx(in, packet, level);
}

static void write_rtp(struct writer *out, const struct v1_packet *packet)
{
    const struct v1_settings *set = &packet->state.set;
    const bool r_pt = packet->sends & SEND_PT || set->padding; /* RFC 4815 6.4 */
    write8(out, (uint32_t)set->mode << RTP_MODE_SHIFT | flag(r_pt, R_PT) |
                    flag(packet->marker, R_M) | flag(set->extension, R_X) |
                    flag(packet->sends & SEND_CSRC, R_CSRC) |
                    flag(packet->sends & SEND_TS_STRIDE, R_TSS) |
                    flag(packet->sends & SEND_TIME_STRIDE, R_TIS));
    if (r_pt)
        write8(out, flag(set->padding, R_P) | set->pt);
    if (packet->sends & SEND_CSRC)
        list_write(out, &packet->list[CSRC_LIST]);
    if (packet->sends & SEND_TS_STRIDE)
        sdvl_write(out, set->ts_stride);
    if (packet->sends & SEND_TIME_STRIDE)
        sdvl_write(out, set->time_stride);
}

static void read_rtp(struct reader *in, struct v1_packet *packet)
{
    struct v1_settings *set = &packet->state.set;
    const uint8_t flags = read8(in);
    v1_packet_take_mode(packet, flags >> RTP_MODE_SHIFT);
    packet->marker = flags & R_M;
    set->extension = flags & R_X;
    set->padding = false;
    if (flags & R_PT) {
        const uint8_t octet = read8(in);
        set->padding = octet & R_P;
        set->pt = octet & RTP_PT;
    }
    if (flags & R_CSRC) {
        packet->sends |= SEND_CSRC;
        list_read(in, &packet->list[CSRC_LIST], true);
    }
    if (flags & R_TSS) {
        const uint32_t stride = sdvl_read(in).bits;
        if (!packet->ts_scaled) /* RFC 4815 4.6 */
            set->ts_stride = stride;
    }
    if (flags & R_TIS)
        set->time_stride = sdvl_read(in).bits;
}

void v1_ext3_write(struct writer *out, const struct v1_shape *shape, const struct v1_packet *packet)
{
    const size_t inner = v1_levels(shape) - 1;
    const bool ip2 = inner && (level_sends(packet, 0) || packet->ext_outer_id.k);
    const bool ip = level_sends(packet, inner) || (ip2 && shape->rtp);
    const bool rtp = shape->rtp && packet->sends & SEND_RTP;
    const uint32_t middle =
        shape->rtp ? flag(packet->ext_ts.k, EXT3_R_TS) | flag(packet->ts_scaled, EXT3_TSC)
                   : (uint32_t)packet->state.set.mode << PLAIN_MODE_SHIFT;
    write8(out, EXT3 | flag(packet->ext_sn.k, EXT3_S) | middle | flag(packet->ext_id.k, EXT3_I) |
                    flag(ip, EXT3_IP) | flag(shape->rtp ? rtp : ip2, EXT3_LAST));
    if (ip)
        write8(out, ip_flags(shape, packet, inner) | flag(ip2 && shape->rtp, IP_LAST));
    if (ip2)
        write8(out, ip_flags(shape, packet, 0) | flag(packet->ext_outer_id.k, IP_LAST));
    if (packet->ext_sn.k)
        write8(out, packet->ext_sn.bits);
    if (packet->ext_ts.k)
        sdvl_write_lsb(out, packet->ext_ts.bits, packet->ext_ts.k / 7);
    write_ip_fields(out, packet, inner);
    if (packet->ext_id.k)
        write16(out, packet->ext_id.bits);
    if (ip2)
        write_ip_fields(out, packet, 0);
    if (packet->ext_outer_id.k)
        write16(out, packet->ext_outer_id.bits);
    if (rtp)
        write_rtp(out, packet);
}

void v1_ext3_read(struct reader *in, const struct v1_shape *shape, struct v1_packet *packet)
{
    const size_t inner = v1_levels(shape) - 1;
    const uint8_t flags = read8(in);
    const uint8_t inner_flags = flags & EXT3_IP ? read8(in) : 0;
    const bool ip2 = shape->rtp ? inner_flags & IP_LAST : flags & EXT3_LAST;
    const uint8_t outer_flags = ip2 ? read8(in) : 0;
    if (ip2 && !inner)
        reader_fail(in);
    if (shape->rtp)
        packet->ts_scaled = flags & EXT3_TSC;
    else
        v1_packet_take_mode(packet, flags >> PLAIN_MODE_SHIFT & 3);

    if (flags & EXT3_S)
        packet->ext_sn = (struct lsb){read8(in), 8};
    if (shape->rtp && flags & EXT3_R_TS)
        packet->ext_ts = sdvl_read(in);
    if (flags & EXT3_IP)
        read_ip_fields(in, packet, inner, inner_flags);
    if (flags & EXT3_I)
        packet->ext_id = (struct lsb){read16(in), 16};
    if (ip2)
        read_ip_fields(in, packet, 0, outer_flags);
    if (outer_flags & IP_LAST)
        packet->ext_outer_id = (struct lsb){read16(in), 16};
    if (shape->rtp && flags & EXT3_LAST)
        read_rtp(in, packet);
}
