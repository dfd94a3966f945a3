// A self-checking bench for @name, with counts from the orbgrand model. It prints PASS or FAIL.
// Compile it together with @name.v. Its script loads a channel, runs some frames, and reads.

/* verilator lint_save */
/* verilator lint_off TIMESCALEMOD */  // Only the order of its delays matters.
module @{name}_tb;
  localparam LINES = @lines, TIMEOUT = @timeout;
  localparam [1:0] WRITE = 0, READ = 1, AWAIT = 2;  // The last reads until the data's bits are 0.

  reg [47:0] script [0:LINES-1];  // kind, address, data
  initial begin
@vectors
  end

  reg clk, rst, asking;
  integer line, clocks;
  initial {clk, rst, asking, line, clocks} = {3'b011, 64'd0};
  initial forever #5 clk = !clk;

  wire [1:0] kind, bresp, rresp;
  wire [13:0] address;
  wire [31:0] data, answer;
  wire awready, wready, bvalid, arready, rvalid;
  wire writes = asking && kind == WRITE;
  assign {kind, address, data} = script[line];

  @name dut (
    .clk(clk), .rst(rst),
    .s_axil_awaddr(address), .s_axil_awvalid(writes), .s_axil_awready(awready),
    .s_axil_wdata(data), .s_axil_wstrb(4'hf), .s_axil_wvalid(writes), .s_axil_wready(wready),
    .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(1'b1),
    .s_axil_araddr(address), .s_axil_arvalid(asking && !writes), .s_axil_arready(arready),
    .s_axil_rdata(answer), .s_axil_rresp(rresp), .s_axil_rvalid(rvalid), .s_axil_rready(1'b1)
  );

  wire refused = bvalid && bresp !== 0 || rvalid && (rresp !== 0 || ^answer === 1'bx);
  wire wrong = rvalid && kind == READ && answer !== data;

  always @@(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    if (!rst) begin
      if (refused !== 0 || wrong || clocks > TIMEOUT) begin
        $display("FAIL at clock %0d, address %h: got %h, expected %h", clocks, address, answer, data);
`ifdef __ICARUS__
        $fatal;
`else
        $stop;
`endif
      end
      if (awready && wready || arready) asking <= 0;
      if (bvalid || rvalid) begin
        asking <= 1;
        if (line == LINES - 1) begin
          $display("PASS: @frames frames");
          $finish;
        end else if (kind != AWAIT || (answer & data) == 0) line <= line + 1;
      end
    end
  end
endmodule
/* verilator lint_restore */
