#include "rohc/framing.h"

#include "rohc/encoding.h"
#include "wire/crc.h"

enum { CODE_MAX = 7, LARGE_CID_BITS = 14 };

bool rohc_is_ir(uint8_t first)
{
    return (first & 0xfe) == ROHC_IR;
}

bool rohc_is_ir_or_ir_dyn(uint8_t first)
{
    return rohc_is_ir(first) || first == ROHC_IR_DYN;
}

static void write_add_cid(struct writer *out, struct rohc_cid cid)
{
    if (!cid.large && cid.value)
        write8(out, ROHC_PADDING | cid.value);
}

static uint16_t read_add_cid(struct reader *in)
{
    return in->left && (in->at[0] & 0xf0) == ROHC_PADDING ? read8(in) & 0x0f : 0;
}

static uint16_t read_large_cid(struct reader *in)
{
    const struct lsb cid = sdvl_read(in);
    if (cid.k > LARGE_CID_BITS)
        reader_fail(in);
    return (uint16_t)cid.bits;
}

void rohc_write_start(struct writer *out, struct rohc_cid cid, uint8_t first)
{
    write_add_cid(out, cid);
    write8(out, first);
    if (cid.large)
        sdvl_write(out, cid.value);
}

void rohc_skip_padding(struct reader *in)
{
    while (in->left && in->at[0] == ROHC_PADDING)
        read8(in);
}

bool rohc_read_header(struct reader *in, bool large, struct rohc_header *header)
{
    header->start = in->at;
    header->cid = (struct rohc_cid){large ? 0 : read_add_cid(in), large};
    header->first = read8(in);
    if (large)
        header->cid.value = read_large_cid(in);
    header->rest = reader_rest(in);
    const bool is_framing = (header->first >= ROHC_PADDING && header->first < ROHC_IR_DYN) ||
                            header->first >= ROHC_SEGMENT;
    return !in->failed && !is_framing;
}

size_t rohc_begin_ir(struct writer *out, struct rohc_cid cid, uint8_t first, uint16_t profile)
{
    rohc_write_start(out, cid, first);
    write8(out, profile);
    write8(out, 0);
    return out->len - 1;
}

void rohc_end_ir(struct writer *out, size_t start, size_t crc_at)
{
    patch8(out, crc_at, crc_of(CRC8, written_since(out, start)));
}

bool rohc_ir_holds(const struct rohc_header *header, const uint8_t *end)
{
    const uint8_t zero = 0;
    const uint8_t *field = header->rest.data + 1;
    uint8_t crc = crc_of(CRC8, (struct span){header->start, (size_t)(field - header->start)});
    crc = crc_update(CRC8, crc, &zero, 1);
    return crc_update(CRC8, crc, field + 1, (size_t)(end - field - 1)) == *field;
}

bool rohc_read_feedback(struct reader *in, bool large, struct rohc_feedback *feedback)
{
    if (!in->left || (in->at[0] & ~CODE_MAX) != ROHC_FEEDBACK)
        return false;
    const uint8_t code = read8(in) & CODE_MAX;
    feedback->whole = read_span(in, code ? code : read8(in));

    /* One octet is FEEDBACK-1 for CID 0, even if it looks like Add-CID. */
    struct reader element = reader_of(feedback->whole);
    feedback->cid = (struct rohc_cid){0, large};
    if (large || element.left > 1)
        feedback->cid.value = large ? read_large_cid(&element) : read_add_cid(&element);
    feedback->data = reader_rest(&element);
    return !in->failed;
}

void rohc_begin_feedback(struct writer *out, struct rohc_cid cid)
{
    write_add_cid(out, cid);
    if (cid.large)
        sdvl_write(out, cid.value);
}

void rohc_end_feedback(struct writer *out, size_t start)
{
    const uint8_t size = (uint8_t)written_since(out, start).len;
    if (size > CODE_MAX)
        write_fill(out, start, size, 1);
    write_fill(out, start, size > CODE_MAX ? ROHC_FEEDBACK : ROHC_FEEDBACK | size, 1);
}
