// A self-checking bench for @name, with vectors from the orbgrand model. It prints PASS or FAIL.
// Compile it together with @name.v. The buses pause at random, and the source starts to send
// while the core is still in reset.

/* verilator lint_save */
/* verilator lint_off TIMESCALEMOD */  // Only the order of its delays matters.
module @{name}_tb;
  localparam BEATS = @beats, WORDS = @words, FRAMES = @frames;
  localparam SOFT_BEATS = @soft_beats, TIMEOUT = @timeout;
  localparam RESET = 4;  // Clocks; the core needs only one.

  reg [@beat_bits:0] beats [0:BEATS-1];  // Any tid, tuser and tkeep, tlast, tdata
  reg [@word_bits+@user_bits:0] words [0:WORDS-1];  // tlast, any tid, tuser, tdata
  reg [@data_bits:0] soft_beats [0:SOFT_BEATS];  // tlast, tdata; none without soft output
  integer awaited [0:BEATS];  // The words that must have come before each beat is sent.
  integer i;
  initial begin
    for (i = 0; i <= BEATS; i = i + 1) awaited[i] = 0;
    soft_beats[SOFT_BEATS] = 0;
@vectors
  end

  reg clk, rst, s_valid, m_ready, soft_ready;
  reg [15:0] noise;
  integer sent, received, packets, soft_received, clocks;
  initial begin
    {rst, s_valid, m_ready, soft_ready, noise} = {4'b1000, 16'hace1};
    {sent, received, packets, soft_received, clocks} = 0;
  end
  wire [@beat_bits:0] beat = s_valid ? beats[sent] : 0;
  wire [31:0] following = s_valid ? sent + 1 : sent;
  wire [@word_bits+@user_bits-1:0] word;
  wire [@data_bits:0] soft_beat;
  wire s_ready, m_valid, m_last, soft_valid;@absent

  @name dut (
    .clk(clk), .rst(rst),@optional
    .s_axis_tdata(beat[@data_bits-1:0]), .s_axis_tlast(beat[@data_bits]),
    .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
    .m_axis_tdata(word[@word_bits-1:0]),
    .m_axis_tlast(m_last), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready)
  );

  task fail;
    begin
      $display("FAIL at clock %0d, frame %0d: got %h, expected %h",
               clocks, @frame, {m_last, word}, words[received]);
      if (SOFT_BEATS != 0)
        $display("soft beat %0d: got %h, expected %h",
                 soft_received, soft_beat, soft_beats[soft_received]);
`ifdef __ICARUS__
      $fatal;
`else
      $stop;
`endif
    end
  endtask

  initial begin
    clk = 0;
    forever #5 clk = !clk;
  end

  always @@(posedge clk) begin
    rst <= clocks < RESET - 1;
    clocks <= clocks + 1;
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    if (clocks != 0) begin
      if (^{s_ready, m_valid} === 1'bx || clocks > TIMEOUT) fail;
      if (m_valid && {m_last, word} !== words[received]) fail;
      if (s_valid && s_ready) sent <= sent + 1;
      if (!s_valid || s_ready)
        s_valid <= following < BEATS && received >= awaited[following] && |noise[2:0];
      m_ready <= noise[7];
      soft_ready <= noise[11];
      if (m_valid && m_ready) received <= received + 1;
      if (m_valid && m_ready && m_last) packets <= packets + 1;
      if (SOFT_BEATS != 0 && soft_valid !== 1'b0) begin
        if (soft_valid !== 1'b1 || soft_beat !== soft_beats[soft_received]) fail;
        if (soft_ready) soft_received <= soft_received + 1;
      end
      if (received == WORDS && soft_received == SOFT_BEATS) begin
        $display("PASS: %0d frames", FRAMES);
        $finish;
      end
    end
  end
endmodule
/* verilator lint_restore */
