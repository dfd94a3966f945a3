// A verilated board between standard input and output. It runs on while its line is idle.
//
// usage: bench DIVISOR. SIGUSR1 resets the board.

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "Vtop.h"
#include "verilated.h"

static volatile std::sig_atomic_t reset = 1;

int main(int, char** argv) {
    const int divisor = std::atoi(argv[1]);
    VerilatedContext context;
    context.threads(1);
    Vtop top{&context};
    std::signal(SIGUSR1, [](int) { reset = 1; });
    fcntl(0, F_SETFL, O_NONBLOCK);
    for (int heard = -1, bits = 0;;) {
        unsigned char byte;
        const ssize_t got = read(0, &byte, 1);
        if (!got) return 0;
        const int frame = got > 0 ? byte << 1 | 0x200 : 0x3ff;
        for (int clock = 0; clock < 10 * divisor; clock++) {
            top.rx = frame >> clock / divisor & 1;
            if ((top.rst = reset)) reset = 0;
            top.clk = 0;
            top.eval();
            top.clk = 1;
            top.eval();
            if (heard >= 0 || !top.tx) heard++;
            if (heard % divisor != divisor / 2) continue;
            bits = bits >> 1 | top.tx << 9;
            if (heard / divisor < 9) continue;
            heard = -1, byte = bits >> 1;
            if (write(1, &byte, 1) < 0) return 0;
        }
    }
}
