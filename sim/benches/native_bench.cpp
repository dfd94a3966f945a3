// Streams frames through a verilated decoder as fast as the machine allows.
//
// usage: bench IDLE STALL SEED IN_FLIGHT TIMEOUT PERIOD
//   IDLE, STALL  the chance on each clock of idle input and of back-pressure
//   IN_FLIGHT    frames sent but not yet received, at most; 0 for no limit
//   TIMEOUT      clocks without an output before the decoder counts as hung
//   PERIOD       frame i is not offered before clock i * PERIOD
// Input:  for each frame, its length as a u32, a byte that says whether it has tlast, then its
//         bytes. A length of 0 is followed by the address and the value of a register write.
// Output: for each word, two u64 (the clocks of the frame's last beat and of the word), tuser as a
//         u32, tlast as a byte, tdata, and its soft values. All numbers are little-endian, like
//         Verilator's machines.
// BEAT_BYTES, WORD_BYTES, SOFT_BYTES and PROGRAMMABLE are defined in front of this text.

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <random>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

[[noreturn]] static void fail(const char* what, uint64_t clock) {
    std::fprintf(stderr, "%s at cycle %llu\n", what, static_cast<unsigned long long>(clock));
    std::exit(1);
}

static std::deque<std::array<uint32_t, 2>> writes;
static int commits = 0;  // Among those writes.

static bool read_frame(std::vector<uint8_t>& frame, bool& last) {
    uint32_t length = 0;
    while (std::fread(&length, sizeof length, 1, stdin) == 1 && !length)
        if (std::fread(&writes.emplace_back(), 8, 1, stdin) == 1 && !writes.back()[0]) commits++;
    if (!length) return false;
    last = std::getchar();
    frame.resize(length);
    return std::fread(frame.data(), 1, length, stdin) == length;
}

using Bytes = std::vector<uint8_t>;

static void append(Bytes& to, const void* from, size_t size) {
    to.insert(to.end(), static_cast<const uint8_t*>(from), static_cast<const uint8_t*>(from) + size);
}

// An output stream, which must hold its beat while it is stalled.
struct Sink {
    Bytes beat, stalled;

    bool accepts(bool valid, bool ready, uint64_t clock) {
        if (!stalled.empty() && (!valid || beat != stalled))
            fail("an output changed while it was stalled", clock);
        stalled.clear();
        if (valid && !ready) stalled = beat;
        return valid && ready;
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
#if PROGRAMMABLE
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

    Bytes frame;
    std::deque<uint64_t> arrivals;
    std::deque<bool> soft_lasts;
    bool last, more = read_frame(frame, last);
    size_t offset = 0, sent = 0;
    Sink words, soft;
    std::deque<Bytes> records, packets;  // Each waits here for the other.
    Bytes begun;
    for (uint64_t clock = 0, last_output = 0; more || !arrivals.empty() || !records.empty(); clock++) {
        const bool allowed = more && (!in_flight || arrivals.size() < in_flight) &&
                             clock >= sent * period && !commits;
        if (!top.s_axis_tvalid && allowed && !idle(rng)) {
            std::memcpy(&top.s_axis_tdata, &frame[offset], BEAT_BYTES);
            offset += BEAT_BYTES;
            top.s_axis_tlast = last && offset == frame.size();
            top.s_axis_tvalid = 1;
        }
        top.m_axis_tready = !stall(rng);
#if SOFT_BYTES
        top.m_axis_soft_tready = !stall(rng);
#endif
#if PROGRAMMABLE
        if (!writing && !writes.empty()) {
            writing = top.s_axil_awvalid = top.s_axil_wvalid = 1;
            top.s_axil_awaddr = writes.front()[0];
            top.s_axil_wdata = writes.front()[1];
        }
#endif
        top.eval();

        words.beat.clear();
        append(words.beat, &top.m_axis_tuser, 4);
        append(words.beat, &top.m_axis_tlast, 1);
        append(words.beat, &top.m_axis_tdata, WORD_BYTES);
        if (words.accepts(top.m_axis_tvalid, top.m_axis_tready, clock)) {
            if (arrivals.empty()) fail("a word came out for no frame", clock);
            const uint64_t clocks[] = {arrivals.front(), clock};
            arrivals.pop_front();
            append(records.emplace_back(), clocks, sizeof clocks);
            append(records.back(), words.beat.data(), words.beat.size());
        }
#if SOFT_BYTES
        soft.beat.assign(1, top.m_axis_soft_tlast);
        append(soft.beat, &top.m_axis_soft_tdata, BEAT_BYTES);
        if (soft.accepts(top.m_axis_soft_tvalid, top.m_axis_soft_tready, clock)) {
            append(begun, &top.m_axis_soft_tdata, BEAT_BYTES);
            const bool whole = begun.size() == SOFT_BYTES;
            if (soft_lasts.empty() || top.m_axis_soft_tlast != (whole && soft_lasts.front()))
                fail("a soft packet has the wrong length", clock);
            if (whole) packets.push_back(std::move(begun)), begun.clear(), soft_lasts.pop_front();
        }
#else
        packets.resize(records.size());
#endif
        for (; !records.empty() && !packets.empty(); records.pop_front(), packets.pop_front()) {
            append(records.front(), packets.front().data(), SOFT_BYTES);
            std::fwrite(records.front().data(), records.front().size(), 1, stdout);
            last_output = clock;
        }
        if (clock - last_output > timeout) fail("the decoder hung", clock);

        const bool taken = top.s_axis_tvalid && top.s_axis_tready;
#if PROGRAMMABLE
        const bool written = top.s_axil_awready, answered = top.s_axil_bvalid;
        if (answered && top.s_axil_bresp) fail("a register write was refused", clock);
#endif
        tick();
#if PROGRAMMABLE
        if (written) top.s_axil_awvalid = top.s_axil_wvalid = 0;
        if (answered) {
            commits -= !writes.front()[0];
            writes.pop_front();
            writing = false;
        }
#endif
        if (taken) {
            top.s_axis_tvalid = 0;
            if (offset == frame.size()) {
                arrivals.push_back(clock);
                if (SOFT_BYTES) soft_lasts.push_back(last);
                offset = 0;
                sent++;
                more = read_frame(frame, last);
            }
        }
    }
    top.final();
    return 0;
}
