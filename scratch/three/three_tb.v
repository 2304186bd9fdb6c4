// Self-checking test bench for three, in Verilog-2005. It ends with a line of PASS or FAIL.
// Made by allpass. This file belongs to whoever generated it.
//
//   iverilog -o three_tb three_tb.v three.v && vvp three_tb
//
// Run it in the folder of three_vectors.hex, or set VECTORS. There are three rounds, each after a reset:
// one at full speed, one that a reset cuts short, and one with idle input and stalled output.

`ifdef ALLPASS_TIMESCALE
`timescale 1ns / 1ps
`endif
/* verilator lint_off TIMESCALEMOD */

module three_tb;
  parameter VECTORS = "three_vectors.hex";

  localparam INPUTS = 193;
  localparam OUTPUTS = 193;
  localparam FILL = 2014;  // clocks that fill or empty the whole core
  localparam PATIENCE = 12316;  // clocks without a transfer that count as a hang

  reg [79:0] vectors [0:INPUTS+OUTPUTS-1];

  reg clk;
  reg rst;
  reg [23:0] s_axis_tdata;
  reg s_axis_tvalid;
  wire s_axis_tready;
  wire [71:0] m_axis_tdata;
  wire m_axis_tuser;
  wire m_axis_tvalid;
  reg m_axis_tready;

  three dut (
    .clk(clk),
    .rst(rst),
    .s_axis_tdata(s_axis_tdata),
    .s_axis_tvalid(s_axis_tvalid),
    .s_axis_tready(s_axis_tready),
    .m_axis_tdata(m_axis_tdata),
    .m_axis_tuser(m_axis_tuser),
    .m_axis_tvalid(m_axis_tvalid),
    .m_axis_tready(m_axis_tready)
  );

  wire [72:0] got = {m_axis_tuser, m_axis_tdata};
  reg [72:0] expected;
  reg [15:0] dice;
  reg stalled, done;
  integer round, clock, sent, received, quiet, i;

  task stop(input passed);
    begin
      done = 1;
`ifdef __ICARUS__
      if (!passed) $fatal(1);
`elsif VERILATOR
      if (!passed) $fatal(1);
`endif
      $finish;
    end
  endtask

  task fail(input [8*48-1:0] reason);
    if (!done) begin
      $display("FAIL three: %0s, at output %0d of round %0d", reason, received, round);
      stop(0);
    end
  endtask

  initial begin
    clk = 0;
    rst = 1;
    s_axis_tdata = 0;
    s_axis_tvalid = 0;
    m_axis_tready = 0;
    dice = 16'hace1;
    done = 0;
    round = 0;
    clock = 0;
    received = 0;
    $readmemh(VECTORS, vectors);
    for (i = 0; i < INPUTS + OUTPUTS; i = i + 1)
      if (vectors[i][79:76] !== 4'h1) fail("the vector file is missing or cut short");
  end

  initial forever #5 clk = !clk;

  always @(posedge clk) begin
    clock = clock + 1;
    dice <= {dice[14:0], dice[15] ^ dice[13] ^ dice[12] ^ dice[10]};
    if (rst) begin
      sent = 0;
      received = 0;
      quiet = 0;
      stalled = 0;
      rst <= 0;
      s_axis_tvalid <= 0;
    end else begin
      if (^{s_axis_tready, m_axis_tvalid} === 1'bx) fail("a port has X or Z in it");
      if (m_axis_tvalid && ^got === 1'bx) fail("an output has X or Z in it");
      if (stalled && !m_axis_tvalid) fail("a stalled output was withdrawn");
      if (m_axis_tvalid && received == OUTPUTS) fail("there is an output too many");
      else if (m_axis_tvalid) begin
        expected = vectors[INPUTS+received][72:0];
        if (got !== expected) begin
          $display("{m_axis_tuser, m_axis_tdata} is %h, and should be %h", got, expected);
          fail("the output differs from the golden model");
        end
      end

      stalled = m_axis_tvalid && !m_axis_tready;
      quiet = quiet + 1;
      if (s_axis_tvalid && s_axis_tready) begin
        sent = sent + 1;
        quiet = 0;
      end
      if (m_axis_tvalid && m_axis_tready) begin
        received = received + 1;
        quiet = 0;
      end
      if (quiet > PATIENCE) fail("the core hangs");

      if (!s_axis_tvalid || s_axis_tready) begin
        s_axis_tvalid <= sent < INPUTS && (round == 0 || (dice[0] || dice[5]) && clock % (9 * FILL) >= FILL);
        if (sent < INPUTS) {s_axis_tdata} <= vectors[sent][23:0];
      end
      m_axis_tready <= round == 0 || (dice[3] || dice[11]) && clock % (7 * FILL) < 6 * FILL;

      if (round == 1 ? received > OUTPUTS / 8 : sent == INPUTS && received == OUTPUTS && quiet > FILL) begin
        if (round == 2 && !done) begin
          $display("PASS three: %0d outputs equal the golden model's, with and without stalls", OUTPUTS);
          stop(1);
        end
        round = round + 1;
        rst <= 1;
      end
    end
  end
endmodule
