#include "iphc/formats.h"

#include "wire/checksum.h"

enum { TAG_WIDE = 0x80, TAG_D = 0x40, TAG_P = 0x80 };
enum { RTP_FORM_M = 0x80, RTP_FORM_S = 0x40, RTP_FORM_T = 0x20, RTP_FORM_I = 0x10, MSTI = 0xf0 };
enum { UDP_F = 0x80, UDP_I = 0x40, UDP_DT = 0x20, UDP_DI = 0x10 };
enum { MORE_M = 0x80, MORE_S = 0x40, MORE_T = 0x20, MORE_P = 0x10, MORE_C = 0x08 };
enum { STATE_INVALID = 0x80 };

static uint8_t flag(bool set, uint8_t value)
{
    return set ? value : 0;
}

static uint8_t generation_octet(struct tag tag)
{
    return flag(tag.cid > UINT8_MAX, TAG_WIDE) | flag(tag.has_data, TAG_D) | tag.generation;
}

bool tag_fits(const struct chain *chain, uint16_t cid)
{
    return cid <= UINT8_MAX || chain->ips > 1 || chain->transport == IP_UDP;
}

void tag_write(const struct chain *chain, uint8_t *datagram, struct tag tag)
{
    const uint32_t p = flag(tag.no_exp, TAG_P);
    uint32_t first = (uint32_t)generation_octet(tag) << 8 | tag.cid;
    uint32_t second = p << 8 | tag.data;
    if (chain->transport == IP_TCP) {
        first = (uint32_t)tag.number << 8 | tag.cid;
        second = (tag.number & 0xff00U) | p;
    } else if (tag.cid > UINT8_MAX) {
        first = (uint32_t)generation_octet(tag) << 8 | p | tag.data;
        second = tag.cid;
    }
    store16(datagram + chain_length_at(chain, datagram, 0), first);
    if (chain_length_at(chain, datagram, 1))
        store16(datagram + chain_length_at(chain, datagram, 1), second);
}

bool tag_read(const struct chain *chain, const uint8_t *datagram, struct tag *tag)
{
    static const uint8_t absent[2];
    const size_t second_at = chain_length_at(chain, datagram, 1);
    const uint8_t *first = datagram + chain_length_at(chain, datagram, 0);
    const uint8_t *second = second_at ? datagram + second_at : absent;
    if (chain->transport == IP_TCP) {
        *tag = (struct tag){.cid = first[1],
                            .number = (uint16_t)(second[0] << 8 | first[0]),
                            .no_exp = second[1] & TAG_P};
        return true;
    }
    const bool wide = first[0] & TAG_WIDE;
    *tag = (struct tag){.cid = wide ? load16(second) : first[1],
                        .generation = first[0] % GENERATIONS,
                        .has_data = first[0] & TAG_D,
                        .data = wide ? first[1] : second[1],
                        .no_exp = (wide ? first[1] : second[0]) & TAG_P};
    return second_at || !(wide || tag->has_data);
}

void non_tcp_write_head(struct writer *out, struct tag tag)
{
    write8(out, tag.cid > UINT8_MAX ? tag.cid >> 8U : tag.cid);
    write8(out, generation_octet(tag));
    if (tag.cid > UINT8_MAX)
        write8(out, tag.cid);
    if (tag.has_data)
        write8(out, tag.data);
}

struct tag non_tcp_read_head(struct reader *in)
{
    struct tag tag = {.cid = read8(in)};
    const uint8_t octet = read8(in);
    if (octet & TAG_WIDE)
        tag.cid = (uint16_t)(tag.cid << 8 | read8(in));
    tag.generation = octet % GENERATIONS;
    tag.has_data = octet & TAG_D;
    tag.data = tag.has_data ? read8(in) : 0;
    return tag;
}

/* RFC 1144 3.2.2: 1 to 255 in one octet, and anything else after a zero. */
static void write_tcp_number(struct writer *out, bool present, uint16_t value)
{
    const bool is_short = value >= 1 && value <= UINT8_MAX;
    if (present)
        write8(out, is_short ? value : 0);
    if (present && !is_short)
        write16(out, value);
}

static uint16_t read_tcp_number(struct reader *in, bool present, uint16_t otherwise)
{
    if (!present)
        return otherwise;
    const uint8_t first = read8(in);
    return first ? first : read16(in);
}

static uint8_t numbers_present(uint8_t flags)
{
    const bool is_special = (flags & TCP_ECHO) == TCP_ECHO;
    return is_special ? flags & TCP_I : flags;
}

void tcp_write_tail(struct writer *out, const struct tcp_coding *coding)
{
    const uint8_t present = numbers_present(coding->flags);
    if (coding->flags & TCP_R)
        write8(out, coding->r_octet);
    write_tcp_number(out, present & TCP_U, coding->urgent);
    write_tcp_number(out, present & TCP_W, coding->window);
    write_tcp_number(out, present & TCP_A, coding->ack);
    write_tcp_number(out, present & TCP_S, coding->seq);
    write_tcp_number(out, present & TCP_I, coding->id);
}

void tcp_read_tail(struct reader *in, struct tcp_coding *coding)
{
    const uint8_t present = numbers_present(coding->flags);
    coding->r_octet = coding->flags & TCP_R ? read8(in) : 0;
    coding->urgent = read_tcp_number(in, present & TCP_U, 0);
    coding->window = read_tcp_number(in, present & TCP_W, 0);
    coding->ack = read_tcp_number(in, present & TCP_A, 0);
    coding->seq = read_tcp_number(in, present & TCP_S, 0);
    coding->id = read_tcp_number(in, present & TCP_I, 1);
}

/* RFC 2508 3.3.4: negative values take the codes that a shorter form makes redundant. */
static void write_delta(struct writer *out, int32_t delta)
{
    if (delta >= 0 && delta < 0x80) {
        write8(out, (uint32_t)delta);
    } else if (delta >= -0x80 && delta < 0x4000) {
        write16(out, 0x8000U | (uint32_t)(delta < 0 ? delta + 0x80 : delta));
    } else {
        const uint32_t code = (uint32_t)(delta < 0 ? delta + 0x4000 : delta);
        write8(out, 0xc0U | code >> 16);
        write16(out, code);
    }
}

static int32_t read_delta(struct reader *in)
{
    const uint8_t first = read8(in);
    if (first < 0x80)
        return first;
    if (first < 0xc0) {
        const int32_t code = (first & 0x3f) << 8 | read8(in);
        return code < 0x80 ? code - 0x80 : code;
    }
    const int32_t code = (first & 0x3f) << 16 | read16(in);
    return code < 0x4000 ? code - 0x4000 : code;
}

enum packet_kind udp_kind(enum udp_form form, uint16_t cid)
{
    if (form == FORM_RTP)
        return cid > UINT8_MAX ? KIND_COMPRESSED_RTP_16 : KIND_COMPRESSED_RTP_8;
    return cid > UINT8_MAX ? KIND_COMPRESSED_UDP_16 : KIND_COMPRESSED_UDP_8;
}

static uint8_t msti(const struct udp_coding *coding)
{
    return flag(coding->marker, RTP_FORM_M) | flag(coding->has & HAS_DELTA_SN, RTP_FORM_S) |
           flag(coding->has & HAS_DELTA_TS, RTP_FORM_T) |
           flag(coding->has & HAS_DELTA_ID, RTP_FORM_I);
}

static void take_msti(struct udp_coding *coding, uint8_t octet)
{
    coding->marker = octet & RTP_FORM_M;
    coding->has = flag(octet & RTP_FORM_S, HAS_DELTA_SN) | flag(octet & RTP_FORM_T, HAS_DELTA_TS) |
                  flag(octet & RTP_FORM_I, HAS_DELTA_ID);
}

/* MSTI = 1111 announces the real flags and the CSRCs, so real flags of 1111 need that too. */
static bool is_extended_rtp(const struct udp_coding *coding)
{
    return coding->has && coding->form == FORM_RTP &&
           (coding->has & HAS_CSRCS || msti(coding) == MSTI);
}

void udp_write_head(struct writer *out, const struct udp_coding *coding, bool has_checksum)
{
    const uint8_t has = coding->has;
    if (coding->form == FORM_RTP)
        write8(out, (is_extended_rtp(coding) ? MSTI : msti(coding)) | coding->link_seq);
    else
        write8(out, flag(coding->form == FORM_FIELDS, UDP_F) | flag(has & HAS_ID, UDP_I) |
                        flag(has & HAS_DELTA_TS, UDP_DT) | flag(has & HAS_DELTA_ID, UDP_DI) |
                        coding->link_seq);
    if (coding->form == FORM_FIELDS) {
        write8(out, flag(coding->marker, MORE_M) | flag(has & HAS_SN, MORE_S) |
                        flag(has & HAS_TS, MORE_T) | flag(has & HAS_PT, MORE_P) |
                        flag(has & HAS_CSRCS, MORE_C));
        if (has & HAS_CSRCS)
            write8(out, coding->cc);
    }
    if (has_checksum)
        write16(out, coding->checksum);
}

void udp_read_head(struct reader *in, bool is_rtp, bool has_checksum, struct udp_coding *coding)
{
    const uint8_t first = read8(in);
    *coding =
        (struct udp_coding){.form = FORM_RTP, .link_seq = first % LINK_SEQUENCES, .delta_sn = 1};
    if (is_rtp) {
        take_msti(coding, first);
    } else {
        const uint8_t more = first & UDP_F ? read8(in) : 0;
        coding->form = first & UDP_F ? FORM_FIELDS : FORM_WHOLE_DATA;
        coding->marker = more & MORE_M;
        coding->has = flag(first & UDP_I, HAS_ID) | flag(first & UDP_DT, HAS_DELTA_TS) |
                      flag(first & UDP_DI, HAS_DELTA_ID) | flag(more & MORE_S, HAS_SN) |
                      flag(more & MORE_T, HAS_TS) | flag(more & MORE_P, HAS_PT) |
                      flag(more & MORE_C, HAS_CSRCS);
        coding->cc = more & MORE_C ? read8(in) & RTP_CC : 0;
    }
    coding->checksum = has_checksum ? read16(in) : 0;
}

void udp_write_tail(struct writer *out, const struct udp_coding *coding)
{
    const uint8_t has = coding->has;
    if (!has)
        return;
    if (is_extended_rtp(coding))
        write8(out, msti(coding) | coding->cc);
    if (has & HAS_DELTA_ID)
        write_delta(out, coding->delta_id);
    if (has & HAS_DELTA_SN)
        write_delta(out, coding->delta_sn);
    if (has & HAS_DELTA_TS)
        write_delta(out, coding->delta_ts);
    if (has & HAS_ID)
        write16(out, coding->id);
    if (has & HAS_SN)
        write16(out, coding->sn);
    if (has & HAS_TS)
        write32(out, coding->ts);
    if (has & HAS_PT)
        write8(out, coding->pt);
    if (has & HAS_CSRCS || is_extended_rtp(coding))
        write_bytes(out, coding->csrcs, (size_t)coding->cc * 4);
}

void udp_read_tail(struct reader *in, struct udp_coding *coding)
{
    if (!coding->has)
        return;
    if (is_extended_rtp(coding)) {
        const uint8_t octet = read8(in);
        take_msti(coding, octet);
        coding->has |= HAS_CSRCS;
        coding->cc = octet & RTP_CC;
    }
    const uint8_t has = coding->has;
    if (has & HAS_DELTA_ID)
        coding->delta_id = (uint16_t)read_delta(in);
    if (has & HAS_DELTA_SN)
        coding->delta_sn = (uint16_t)read_delta(in);
    if (has & HAS_DELTA_TS)
        coding->delta_ts = read_delta(in);
    if (has & HAS_ID)
        coding->id = read16(in);
    if (has & HAS_SN)
        coding->sn = read16(in);
    if (has & HAS_TS)
        coding->ts = read32(in);
    if (has & HAS_PT)
        coding->pt = read8(in) & RTP_PT;
    if (has & HAS_CSRCS)
        coding->csrcs = read_span(in, (size_t)coding->cc * 4).data;
}

uint16_t hdrcksum(const struct chain *chain, struct span datagram)
{
    const struct span udp = span_from(datagram, chain->transport_at);
    const size_t cc = udp.len >= UDP_LEN + RTP_LEN ? udp.data[UDP_LEN] & RTP_CC : 0;
    const uint64_t sum = ip_pseudo_sum(chain_last_ip(chain, datagram.data), IP_UDP, udp.len);
    const uint16_t checksum =
        checksum_finish(checksum_add(sum, udp.data, MIN(udp.len, UDP_LEN + RTP_LEN + cc * 4)));
    return checksum ? checksum : UINT16_MAX;
}

void cid_write(struct writer *out, uint16_t cid)
{
    if (cid > UINT8_MAX)
        write16(out, cid);
    else
        write8(out, cid);
}

void context_state_write(struct writer *out, bool tcp, struct state_block block)
{
    const enum state_type of_rtp = block.cid > UINT8_MAX ? STATE_RTP_16 : STATE_RTP_8;
    write8(out, tcp ? STATE_TCP : of_rtp);
    write8(out, 1);
    cid_write(out, block.cid);
    if (!tcp) {
        write8(out, flag(block.invalid, STATE_INVALID) | block.link_seq);
        write8(out, block.generation);
    }
}

size_t state_block_len(enum state_type type)
{
    const size_t cid_len = type == STATE_RTP_16 ? 2 : 1;
    return type == STATE_TCP ? cid_len : cid_len + 2; /* with the link sequence and generation */
}

struct state_block state_block_read(struct reader *in, enum state_type type)
{
    struct state_block block = {.cid = type == STATE_RTP_16 ? read16(in) : read8(in),
                                .invalid = true};
    if (type != STATE_TCP) {
        const uint8_t octet = read8(in);
        block.invalid = octet & STATE_INVALID;
        block.link_seq = octet % LINK_SEQUENCES;
        block.generation = read8(in) % GENERATIONS;
    }
    return block;
}

const char *kind_name(enum packet_kind kind)
{
    static const char *const names[PACKET_KINDS] = {
        [KIND_FULL_HEADER] = "FULL_HEADER",
        [KIND_COMPRESSED_TCP] = "COMPRESSED_TCP",
        [KIND_COMPRESSED_TCP_NODELTA] = "COMPRESSED_TCP_NODELTA",
        [KIND_COMPRESSED_NON_TCP] = "COMPRESSED_NON_TCP",
        [KIND_COMPRESSED_RTP_8] = "COMPRESSED_RTP_8",
        [KIND_COMPRESSED_RTP_16] = "COMPRESSED_RTP_16",
        [KIND_COMPRESSED_UDP_8] = "COMPRESSED_UDP_8",
        [KIND_COMPRESSED_UDP_16] = "COMPRESSED_UDP_16",
        [KIND_CONTEXT_STATE] = "CONTEXT_STATE",
        [KIND_FULL_MPLS_HEADER] = "FULL_MPLS_HEADER",
        [KIND_COMPRESSED_MPLS_8] = "COMPRESSED_MPLS",
        [KIND_COMPRESSED_MPLS_16] = "COMPRESSED_MPLS",
    };
    return names[kind];
}
