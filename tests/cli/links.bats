#!/usr/bin/env bats
# Link types and capture formats.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

pipeline() {
    hc-compress --report r.json "$@" | mpls-push -q -l 2000 | ecn-egress -q | hc-decompress -q
}

@test "every link header that can carry MPLS is kept" {
    while read -r dlt v4 v6; do
        printf '%s\n' "$v4$(ipv4 00 0001)" "$v4$(ipv4 00 0002)" "$v6$(ipv6 00)" | hexcap write "$dlt" >in.pcap
        pipeline in.pcap | cmp - in.pcap
        holds r.json '.compression.packets == 3'
        equal "$(hc-compress -q in.pcap | shark - mpls.label | xargs)" "16 16 16"
    done <<END
1 ${MACS}88a80064810000c80800 ${MACS}8100000586dd
1 ${MACS}88641100000100220021 ${MACS}88641100000100360057
9 ff030021 0057
50 ff030021 ff030057
104 0f000800 0f0086dd
107 04010800 040186dd
107 040103cc 0401038e
113 00000001000602000000000100000800 000400010006020000000002000086dd
276 0800000000000002000100060200000000010000 86dd000000000002000104060200000000020000
END
}

@test "raw IP and loopback become Ethernet" {
    for link in 12: 228: 0:02000000 108:00000002; do
        echo "${link#*:}$(ipv4 00)" | hexcap write "${link%:*}" >in.pcap
        equal "$(pipeline in.pcap | hexcap read)" "${MACS}0800$(ipv4 00)"
    done
}

@test "a compressed PPP protocol field is read, and kept where the number fits" {
    echo "21$(ipv4 00)" | hexcap write 9 >in.pcap
    hc-compress -q --encap ppp in.pcap | tee mid.pcap | hc-decompress -q | cmp - in.pcap
    equal "$(hexcap read <mid.pcap | cut -c1-4)" 05fd
}

@test "--encap ppp makes the link PPP, and bridges what PPP cannot name" {
    ether "0800$(ipv4 00)" 08060001 >in.pcap
    hc-compress -q --encap ppp --max-cid 15 in.pcap >out.pcap
    equal "$(shark out.pcap ppp.protocol | xargs)" "0x0003 0x0031"
    equal "$(hc-decompress -q out.pcap | hexcap read | xargs)" "ff030021$(ipv4 00) ff0300310001${MACS}08060001"
}

@test "an unknown link type passes, with a warning that names it" {
    echo 00112233 | hexcap write 105 >in.pcap
    hc-compress in.pcap --report r.json 2>/dev/null | cmp - in.pcap
    holds r.json '.passed == {"unknown-link": 1} and (.warnings[0] | test("IEEE802_11"))'
}

@test "pcapng is read, and nanoseconds are kept through pipes" {
    editcap -F nsecpcap -t 0.000000123 "$CALL" nano.pcap
    for file in "$CALL" nano.pcap; do
        editcap -F pcapng "$file" - | pipeline | cmp - "$file"
    done
}

@test "link padding is not carried, and --pad puts it back" {
    ether "0800$(ipv4 00)$(printf '%028x' 0)" >in.pcap
    equal "$(pipeline in.pcap | unether)" "0800$(ipv4 00)"
    hc-compress -q in.pcap | hc-decompress -q --pad | cmp - in.pcap
}

@test "captured and wire lengths change together" {
    ether "0800$(ipv4 00 | cut -c1-56) +4" >in.pcap
    equal "$(mpls-push -q -l 20 in.pcap | shark - frame.cap_len frame.len | xargs)" "46 50"
    pipeline in.pcap | cmp - in.pcap
    holds r.json '.passed == {truncated: 1}'
}

# Adds an FCS to each frame of a capture. A gzip file's last words are the same CRC and a length.
with_fcs() {
    local frame
    hexcap read | while read -r frame; do
        echo "$frame$(bytes "$frame" | gzip | tail -c8 | head -c4 | od -An -tx1)"
    done | hexcap write
}

@test "a compressed link is restored though it was captured with its FCS" {
    hexcap read <"$CALL" | sed -n 1,20p | hexcap write >call.pcap
    for options in '--encap ether' '-s rohc' '-s ecrtp' '-s iphc'; do
        read -ra options <<<"$options"
        hc-compress -q "${options[@]}" call.pcap | with_fcs | hc-decompress -q --strict | cmp - call.pcap
    done
}

@test "a frame that changes gets a new FCS, and one that passes keeps its own" {
    ether "0800$(ipv4 02)" "86dd$(ipv6 02)" "0806$(ipv4 00)" | with_fcs >in.pcap
    mpls-push -q -l 20 in.pcap | mpls-transit -q --mark 1 --duplicate 1 >core.pcap
    equal "$(shark core.pcap -oeth.fcs:Always -oeth.check_fcs:TRUE eth.fcs.status | xargs)" '1 1 1 1 1 1'
    mpls-push -q -l 20 in.pcap | ecn-egress --report r.json | cmp - in.pcap
    holds r.json '.input.bytes == .output.bytes + 8'
}

@test "IP is known under a label despite a tap's trailer" {
    trailer=$(printf '%032x' 7)
    offloaded=$(ipv4 02 | sed -E 's/^(.{20}).{4}/\10000/')
    ether "86dd$(ipv6 02)$trailer" "0800$offloaded$trailer$trailer" >in.pcap
    mpls-push -l 20 --report r.json in.pcap | ecn-egress -q | cmp - in.pcap
    holds r.json '.passed == {}'
}

@test "a link type that is newer than libpcap passes whole" {
    bytes a1b2c3d4 00020004 00000000 00000000 00000002 0000012c >new.pcap
    bytes 00000001 00000002 00000002 00000004 0102 >>new.pcap
    hc-compress --report r.json new.pcap >out.pcap
    holds r.json '.passed == {"unknown-link": 1} and (.warnings[0] | test("300"))'
    equal "$(hexcap read <out.pcap) $(od -An -tu4 -j20 -N4 out.pcap | xargs)" '0102 300'
}
