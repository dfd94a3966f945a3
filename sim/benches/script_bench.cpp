// Runs a script of accesses on a verilated design's AXI4-Lite port.
//
// usage: bench TIMEOUT, in clocks
// Input:  an Access for each line of the script.
// Output: for each read, its address and its answer, as u32.

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "Vtop.h"
#include "verilated.h"

enum Kind : uint32_t { WRITE, READ, AWAIT };

struct Access {
    uint32_t kind, address, data;
};

static void fail_if(bool failed, const char* what) {
    if (failed) std::fputs(what, stderr), std::exit(1);
}

int main(int argc, char** argv) {
    fail_if(argc != 2, "wrong arguments");
    uint64_t left = std::strtoull(argv[1], nullptr, 10);
    VerilatedContext context;
    context.threads(1);
    context.randReset(2);  // Whatever has no initial value starts at random.
    context.randSeed(1);
    Vtop top{&context};

    // Every output comes from a flip-flop, so it is known before the inputs are.
    auto tick = [&] {
        fail_if(!left--, "the design hung");
        const bool written = top.s_axil_awready, asked = top.s_axil_arready;
        top.clk = 0;
        top.eval();
        top.clk = 1;
        top.eval();
        if (written) top.s_axil_awvalid = top.s_axil_wvalid = 0;
        if (asked) top.s_axil_arvalid = 0;
    };
    top.s_axil_awvalid = top.s_axil_wvalid = top.s_axil_arvalid = 0;
    top.s_axil_bready = top.s_axil_rready = top.rst = 1;
    top.s_axil_wstrb = 15;
    tick();
    top.rst = 0;

    for (Access line; std::fread(&line, sizeof line, 1, stdin) == 1;) {
        top.s_axil_awaddr = top.s_axil_araddr = line.address;
        top.s_axil_wdata = line.data;
        do {
            top.s_axil_awvalid = top.s_axil_wvalid = line.kind == WRITE;
            top.s_axil_arvalid = line.kind != WRITE;
            do tick();
            while (!top.s_axil_bvalid && !top.s_axil_rvalid);
            fail_if(line.kind == WRITE ? top.s_axil_bresp : top.s_axil_rresp, "an access was refused");
        } while (line.kind == AWAIT && top.s_axil_rdata & line.data);
        const uint32_t answer[] = {line.address, top.s_axil_rdata};
        if (line.kind != WRITE) std::fwrite(answer, sizeof answer, 1, stdout);
    }
    top.final();
    return 0;
}
