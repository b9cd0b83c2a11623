#include "rohc/v1/list.h"

#include <string.h>

enum { LIST_GP = 0x20, LIST_PS = 0x10, SHORT_MASK = 7, LONG_MASK = 15 };

static bool needs_long_xi(const struct list_coding *coding)
{
    for (size_t i = 0; i < coding->count; i++)
        if (coding->index[i] >= SHORT_INDEXES)
            return true;
    return false;
}

/* The 4-bit XI fields that do not fit in the first octet. */
static size_t first_packed(const struct list_coding *coding)
{
    return coding->type & LIST_INSERTS ? 1 : 0;
}

static uint32_t xi_field(const struct list_coding *coding, size_t i, bool long_xi)
{
    if (i >= coding->count)
        return 0;
    return coding->index[i] | (coding->item[i].len ? (long_xi ? 0x80U : 0x08U) : 0);
}

static void write_mask(struct writer *out, struct list_mask mask)
{
    uint32_t field = mask.width == LONG_MASK;
    for (size_t i = 0; i < mask.width; i++)
        field = field << 1 | ((unsigned)mask.bits >> i & 1U);
    if (mask.width == LONG_MASK)
        write8(out, field >> 8);
    write8(out, field);
}

static struct list_mask read_mask(struct reader *in)
{
    uint32_t field = read8(in);
    struct list_mask mask = {0, field & 0x80 ? LONG_MASK : SHORT_MASK};
    if (mask.width == LONG_MASK)
        field = field << 8 | read8(in);
    for (size_t i = 0; i < mask.width; i++, field >>= 1)
        mask.bits = (uint16_t)((uint32_t)mask.bits << 1 | (field & 1));
    return mask;
}

void list_write(struct writer *out, const struct list_coding *coding)
{
    const bool long_xi = needs_long_xi(coding);
    uint32_t low = coding->type == LIST_GENERIC ? coding->count : coding->ref_count;
    if (coding->type & LIST_INSERTS)
        low = long_xi ? 0 : xi_field(coding, 0, false);
    write8(out, (uint32_t)coding->type << 6 | (coding->has_gen ? LIST_GP : 0U) |
                    (long_xi ? LIST_PS : 0U) | low);
    if (coding->has_gen)
        write8(out, coding->gen);
    if (coding->type != LIST_GENERIC)
        write8(out, coding->ref_id);
    if (coding->type & LIST_REMOVES)
        write_mask(out, coding->removal);
    if (coding->type & LIST_INSERTS)
        write_mask(out, coding->insertion);

    for (size_t i = 0; long_xi && i < coding->count; i++)
        write8(out, xi_field(coding, i, true));
    for (size_t i = first_packed(coding); !long_xi && i < coding->count; i += 2)
        write8(out, xi_field(coding, i, false) << 4 | xi_field(coding, i + 1, false));
    for (size_t i = 0; i < coding->count; i++) {
        const struct span item = coding->item[i];
        if (!item.len)
            continue;
        /* 5.8.4.4: GRE names itself only when it is inserted. */
        write8(out, coding->type != LIST_GENERIC && !coding->csrc ? item_type(item) : item.data[0]);
        write_span(out, span_from(item, 1));
    }
}

size_t list_overhead(const struct list_coding *coding)
{
    struct list_coding bare = *coding;
    memset(bare.item, 0, sizeof bare.item);
    uint8_t room[8 + LIST_MAX];
    struct writer out = writer_of(room, sizeof room);
    list_write(&out, &bare);
    return out.len;
}

static void read_xis(struct reader *in, struct list_coding *coding, uint8_t first)
{
    uint8_t octet = first;
    bool sent[LIST_MAX];
    for (size_t i = 0; i < coding->count; i++) {
        const bool high = (i + first_packed(coding)) % 2 == 0;
        if (first & LIST_PS || high)
            octet = read8(in);
        const uint32_t x = first & LIST_PS ? 0x80 : 0x08;
        const uint32_t xi = !(first & LIST_PS) && high ? octet >> 4U : octet;
        coding->index[i] = (uint8_t)(xi & (x - 1));
        sent[i] = xi & x;
    }
    for (size_t i = 0; i < coding->count; i++) {
        coding->item[i] = (struct span){0};
        if (sent[i])
            coding->item[i] = coding->csrc ? read_span(in, CSRC_LEN) : item_read(in);
    }
}

void list_read(struct reader *in, struct list_coding *coding, bool csrc)
{
    const uint8_t first = read8(in);
    coding->csrc = csrc;
    coding->type = first >> 6;
    coding->has_gen = first & LIST_GP;
    coding->gen = coding->has_gen ? read8(in) : 0;
    coding->ref_id = coding->type != LIST_GENERIC ? read8(in) : 0;
    coding->ref_count = first & 0x0f;
    coding->count = coding->type == LIST_GENERIC ? first & 0x0f : 0;
    coding->removal = coding->type & LIST_REMOVES ? read_mask(in) : (struct list_mask){0};
    coding->insertion = coding->type & LIST_INSERTS ? read_mask(in) : (struct list_mask){0};
    for (uint32_t bits = coding->insertion.bits; bits; bits >>= 1)
        coding->count += bits & 1;
    read_xis(in, coding, first);
}

static uint8_t mask_width(uint32_t bits)
{
    return bits >> SHORT_MASK ? LONG_MASK : SHORT_MASK;
}

void list_code(struct list_coding *coding, const struct v1_list *list, const struct v1_list *ref)
{
    *coding = (struct list_coding){.has_gen = true, .gen = list->gen};
    uint32_t removal = ref ? lsb_mask(ref->count) : 0;
    uint32_t insertion = 0;
    size_t next = 0; /* in `ref`: what comes before it is kept or removed already */
    for (size_t i = 0; i < list->count; i++) {
        const uint8_t *kept =
            ref ? memchr(ref->index + next, list->index[i], ref->count - next) : 0;
        if (kept) {
            next = (size_t)(kept - ref->index) + 1;
            removal &= ~(1U << (next - 1));
        } else {
            insertion |= 1U << i;
            coding->index[coding->count++] = list->index[i];
        }
    }
    if (!ref)
        return;
    coding->type =
        (uint8_t)((insertion ? LIST_INSERTS : 0) | (removal || !insertion ? LIST_REMOVES : 0));
    coding->ref_id = ref->gen;
    coding->ref_count = ref->count;
    coding->insertion = (struct list_mask){(uint16_t)insertion, mask_width(insertion)};
    /* Ones fill up a removal mask. */
    coding->removal =
        (struct list_mask){(uint16_t)(removal | ~lsb_mask(ref->count)), mask_width(removal)};
}

bool list_apply(const struct list_coding *coding, const struct v1_list *ref, struct v1_list *list)
{
    *list = (struct v1_list){.gen = coding->gen};
    if (coding->type == LIST_GENERIC) {
        list->count = coding->count;
        memcpy(list->index, coding->index, coding->count);
        return true;
    }
    /* RFC 4815 5.7: never an empty reference. 5.8.3: no 0 past its end in a removal mask. */
    const uint32_t past_end = lsb_mask(coding->removal.width) & ~lsb_mask(ref->count);
    if (!ref->count || (coding->removal.bits & past_end) != past_end ||
        (coding->type == LIST_REMOVES && coding->ref_count != ref->count))
        return false;

    /* Items past a short mask stay as they are (RFC 4815 5.3). */
    size_t from = 0;
    size_t inserted = 0;
    for (size_t place = 0; from < ref->count || inserted < coding->count; place++) {
        while (from < ref->count && coding->removal.bits >> from & 1)
            from++;
        const bool inserts = coding->insertion.bits >> place & 1;
        if (!inserts && from == ref->count)
            continue;
        if (list->count == LIST_MAX)
            return false;
        list->index[list->count++] = inserts ? coding->index[inserted++] : ref->index[from++];
    }
    return true;
}
