// Streams frames through a verilated design as fast as the machine allows.
//
// usage: bench IDLE STALL SEED IN_FLIGHT TIMEOUT PERIOD
//   IDLE, STALL  the chance on each clock of idle input and of back-pressure
//   IN_FLIGHT    frames sent but not yet answered, at most; 0 for no limit
//   TIMEOUT      clocks without a beat on any bus before the design counts as hung
//   PERIOD       frame i is offered i * PERIOD clocks after the first beat was taken, or later. Once
//                the design has been empty for REST clocks, the count of clocks leaps there.
// Input:  for each frame a Header, and its bytes. A length of 0 stands for a register write, whose
//         address and value take the header's next two places.
// Output: three tables, each after its size as a u64. For each frame, the clock of its last beat
//         and the clocks that its beats waited, as u64. Then for each beat of m_axis, and of the
//         soft stream: the clocks on which it was offered and taken as u64,
//         tuser as 12 bytes, tid and tlast as a byte each, and tdata.
// All numbers are little-endian, like Verilator's machines. BEAT_BYTES, WORD_BYTES, SOFT_BYTES,
// USER_BITS, ID_BITS, KEEP, EMPTY_ENDS and REGISTERS are defined in front of this text.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <random>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

using Bytes = std::vector<uint8_t>;
using User = std::array<uint8_t, 13>;  // tuser, and tid.

constexpr uint64_t REST = 16;

[[noreturn]] static void fail(const char* what, uint64_t clock) {
    std::fprintf(stderr, "%s at cycle %llu\n", what, static_cast<unsigned long long>(clock));
    std::exit(1);
}

static void append(Bytes& to, const void* from, size_t size) {
    to.insert(to.end(), static_cast<const uint8_t*>(from), static_cast<const uint8_t*>(from) + size);
}

static void write_table(const Bytes& table) {
    const uint64_t size = table.size();
    std::fwrite(&size, sizeof size, 1, stdout);
    std::fwrite(table.data(), 1, size, stdout);
}

struct Header {
    uint32_t length, last, words, soft;  // The last two count the beats that answer the frame.
    uint64_t tag, mode;
};

static std::deque<std::array<uint32_t, 2>> writes;
static int commits = 0;  // Among those writes.

static bool read_frame(Header& header, Bytes& frame) {
    while (std::fread(&header, sizeof header, 1, stdin) == 1) {
        if (header.length) {
            frame.resize(header.length);
            return std::fread(frame.data(), 1, header.length, stdin) == header.length;
        }
        writes.push_back({header.last, header.words});
        commits += !header.last;
    }
    return false;
}

// An output stream, which must hold its beat while it is stalled.
struct Sink {
    Bytes table, beat, stalled;
    uint64_t offered = 0;
    std::deque<uint32_t> owed;  // The beats that each frame is still to get.

    bool see(bool valid, bool ready, const User& user, uint8_t last, const void* data, size_t size,
             uint64_t clock) {
        beat.clear();
        if (valid) append(beat, user.data(), user.size()), append(beat, &last, 1), append(beat, data, size);
        if (!stalled.empty() && beat != stalled) fail("an output changed while it was stalled", clock);
        if (stalled.empty()) offered = clock;
        stalled.clear();
        if (valid && !ready) stalled = beat;
        if (!valid || !ready) return false;
        if (owed.empty()) fail("a beat came out for no frame", clock);
        if (!--owed.front()) owed.pop_front();
        append(table, &offered, sizeof offered);
        append(table, &clock, sizeof clock);
        append(table, beat.data(), beat.size());
        return true;
    }
};

int main(int argc, char** argv) {
    if (argc != 7) fail("wrong arguments", 0);
    std::bernoulli_distribution idle(std::atof(argv[1])), stall(std::atof(argv[2]));
    std::mt19937_64 rng(std::strtoull(argv[3], nullptr, 10));
    const size_t in_flight = std::strtoull(argv[4], nullptr, 10);
    const uint64_t timeout = std::strtoull(argv[5], nullptr, 10);
    const double period = std::atof(argv[6]);

    VerilatedContext context;
    context.threads(1);
    context.randReset(2);  // Whatever has no initial value starts at random.
    context.randSeed(1 + rng() % 1000000);
    Vtop top{&context};
    auto tick = [&] {
        top.clk = 1;
        top.eval();
        top.clk = 0;
    };
    top.clk = top.s_axis_tvalid = top.m_axis_tready = 0;
#if REGISTERS
    top.s_axil_awvalid = top.s_axil_wvalid = top.s_axil_arvalid = 0;
    top.s_axil_wstrb = 15;
    top.s_axil_bready = 1;
    bool writing = false;
#endif
#if SOFT_BYTES
    top.m_axis_soft_tready = 0;
#endif
    top.rst = 1;
    top.eval();
    tick();
    top.rst = 0;
    top.eval();
    tick();  // The ports are ready a clock after the reset. That is clock 0.

    Header header;
    Bytes frame, frames;
    Sink words, soft;
    bool more = read_frame(header, frame), ended = false, begun = false;
    size_t offset = 0, sent = 0;
    uint64_t origin = 0, heard = 0, rested = 0, waited = 0;
    for (uint64_t clock = 0; more || !words.owed.empty() || !soft.owed.empty(); clock++) {
        if (!begun) origin = clock;
        const uint64_t due = origin + std::ceil(sent * period);
        if (words.owed.empty() && soft.owed.empty() && writes.empty() && clock > rested + REST)
            clock = std::max(clock, due);
        const bool allowed = more && (!in_flight || words.owed.size() < in_flight) &&
                             clock >= due && !commits;
        if (!top.s_axis_tvalid && allowed && !idle(rng)) {
            const size_t size = std::min<size_t>(BEAT_BYTES, frame.size() - offset);
            std::memcpy(&top.s_axis_tdata, frame.data() + offset, size);
#if USER_BITS > 32
            top.s_axis_tuser = offset ? rng() >> (96 - USER_BITS) : header.tag;
#endif
#if ID_BITS
            top.s_axis_tid = offset ? rng() >> (64 - ID_BITS) : header.mode;
#endif
            offset += size;
            ended = offset == frame.size();
#if EMPTY_ENDS
            ended &= size < BEAT_BYTES || !idle(rng);
#endif
            top.s_axis_tlast = header.last && ended;
#if KEEP
            uint8_t keep[sizeof top.s_axis_tkeep] = {};  // Only the last beat's counts.
            for (size_t lane = 0; lane < BEAT_BYTES; lane++)
                keep[lane / 8] |= (top.s_axis_tlast ? lane < size : rng() & 1) << lane % 8;
            std::memcpy(&top.s_axis_tkeep, keep, sizeof keep);
#endif
            top.s_axis_tvalid = 1;
        }
        top.m_axis_tready = !stall(rng);
#if SOFT_BYTES
        top.m_axis_soft_tready = !stall(rng);
#endif
#if REGISTERS
        if (!writing && !writes.empty()) {
            writing = top.s_axil_awvalid = top.s_axil_wvalid = 1;
            top.s_axil_awaddr = writes.front()[0];
            top.s_axil_wdata = writes.front()[1];
        }
#endif
        top.eval();

        const bool taken = top.s_axis_tvalid && top.s_axis_tready;
        waited += top.s_axis_tvalid && !taken;
        User user{};
#if USER_BITS
        std::memcpy(user.data(), &top.m_axis_tuser, sizeof top.m_axis_tuser);
#endif
#if ID_BITS
        user.back() = top.m_axis_tid;
#endif
        bool moved = words.see(top.m_axis_tvalid, top.m_axis_tready, user,
                               top.m_axis_tlast, &top.m_axis_tdata, WORD_BYTES, clock);
#if SOFT_BYTES
        moved |= soft.see(top.m_axis_soft_tvalid, top.m_axis_soft_tready, {}, top.m_axis_soft_tlast,
                          &top.m_axis_soft_tdata, SOFT_BYTES, clock);
#endif
        begun |= taken;
        if (moved || taken) rested = clock;
        if (moved || taken || (begun && clock <= due)) heard = clock;
        if (clock - heard > timeout) fail("the decoder hung", clock);

#if REGISTERS
        const bool written = top.s_axil_awready, answered = top.s_axil_bvalid;
        if (answered && top.s_axil_bresp) fail("a register write was refused", clock);
#endif
        tick();
#if REGISTERS
        if (written) top.s_axil_awvalid = top.s_axil_wvalid = 0;
        if (answered) {
            commits -= !writes.front()[0];
            writes.pop_front();
            writing = false;
        }
#endif
        if (!taken) continue;
        top.s_axis_tvalid = 0;
        if (ended) {
            const uint64_t times[] = {clock, waited};
            append(frames, times, sizeof times);
            words.owed.push_back(header.words);
            if (header.soft) soft.owed.push_back(header.soft);
            offset = waited = 0;
            sent++;
            more = read_frame(header, frame);
        }
    }
    top.final();
    for (const Bytes* table : {&frames, &words.table, &soft.table}) write_table(*table);
    return 0;
}
