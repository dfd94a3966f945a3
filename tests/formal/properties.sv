// What a decoder promises on its ports. BEAT_BITS, LIMIT_WEIGHT and CHECKS (H, 8 bits a row) are
// defined by the test. The inputs are free: the decoder must cope even with a source that breaks
// the stream rules.

module properties (
    input clk, rst, s_valid, s_last, m_ready,
    input [`BEAT_BITS-1:0] s_data
);
  wire s_ready, m_valid, m_last;
  wire [7:0] word;
  wire [31:0] user;
  dut dut (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
      .s_axis_tlast(s_last),
      .m_axis_tdata(word), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
      .m_axis_tlast(m_last), .m_axis_tuser(user)
  );
  wire found = user[0], misframed = user[1];
  wire [15:0] weight = user[31:16];

  reg started = 0;
  always @(posedge clk) started <= 1;
  always @* if (!started) assume (rst);

`ifdef HANDSHAKE
  // The invariant that makes the rules inductive reads the output stage's state.
  (* hierconn *) wire \dut.netlist.sender.idle , \dut.netlist.sender.flipping ;
  (* hierconn *) wire [3:0] \dut.netlist.sender.active ;
  wire idle = \dut.netlist.sender.idle , flipping = \dut.netlist.sender.flipping ;
  always @* if (started) begin
    assert ({1'b0, idle} + flipping + m_valid == 2'd1);
    if (m_valid) assert (\dut.netlist.sender.active == 0);
    if (idle) assert (\dut.netlist.sender.active == 0);
  end

  always @(posedge clk) if (started) begin
    if ($past(rst)) quiet_after_reset: assert (!m_valid);
    else if ($past(m_valid && !m_ready))
      holds_while_stalled: assert (m_valid && $stable(word) && $stable(user));
    if (m_valid) one_beat_a_word: assert (m_last);
  end
`else
  always @* if (started) assume (!rst);

  reg [3:0] inside_count = 0;  // Frames taken in and not yet sent.
  always @(posedge clk)
    inside_count <= rst ? 0 : inside_count + (s_valid && s_ready && s_last) - (m_valid && m_ready);

  wire [63:0] checks = `CHECKS;
  wire [7:0] syndrome;
  for (genvar i = 0; i < 8; i++) assign syndrome[i] = ^(checks[8*i+:8] & word);

  always @* if (started) begin
    no_overflow: assert (inside_count <= 2);
    if (m_valid) begin
      no_word_without_a_frame: assert (inside_count != 0);
      if (found) found_means_codeword: assert (syndrome == 0 && !misframed);
    end
  end

`ifdef STREAMING
  // With the timing fixed and only the LLRs free, the solver gets through whole searches.
  reg second_beat = 0, was_corrected = 0;
  always @(posedge clk) if (!rst) begin
    if (s_ready) second_beat <= !second_beat;
    if (m_valid && weight != 0) was_corrected <= 1;
  end
  always @* assume (s_valid && m_ready && s_last == second_beat);

  always @* if (started && m_valid) begin
    corrected_at_the_limit: cover (found && weight == `LIMIT_WEIGHT);
    abandoned: cover (!found && !misframed);
    word_after_a_correction: cover (found && was_corrected);
  end
`else
  always @(posedge clk) if (started && m_valid) begin
    corrected: cover (found && weight == 1);
    misframed_frame: cover (misframed);
    stalled_and_full: cover ($past(m_valid && !m_ready) && !s_ready && inside_count == 2);
  end
`endif
`endif
endmodule
