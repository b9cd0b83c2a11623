#include "pw/segmenter.h"

#include "packet/link.h"
#include "rohc/segments.h"

bool segmenter_start(struct segmenter *segmenter, struct draft *whole, struct pw_record *record)
{
    const size_t len = whole->bytes.len - record->start;
    if (len <= segmenter->mtu || len + FCS_LEN > segmenter->config->params.mrru)
        return false;
    write_fcs(&whole->bytes, record->start);
    segmenter->framing = (struct span){whole->bytes.data, record->start};
    segmenter->unit = written_since(&whole->bytes, record->start);
    const size_t segments = (segmenter->unit.len + segmenter->mtu - 2) / (segmenter->mtu - 1);
    record->description.coded_len += FCS_LEN + segments;
    record->overhead *= segments;
    return true;
}

bool segmenter_next(struct segmenter *segmenter, const struct pw_record *record, struct draft *out)
{
    struct writer *bytes = &out->bytes;
    if (!segmenter->unit.len)
        return false;
    bytes->len = 0;
    write_span(bytes, segmenter->framing);
    rohc_write_segment(bytes, &segmenter->unit, segmenter->mtu);
    ingress_finish(segmenter->config, segmenter->frame, record, out);
    return true;
}
