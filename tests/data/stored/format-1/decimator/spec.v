// Core spec: pair, order 12, degree 0, gathering structure, 6 non-zero coefficients, 1 channel(s).
// Made by allpass. This file belongs to whoever generated it.
//
// Specified (frequencies in Hz with a sample_rate, else with Nyquist at 1)
//   kind = "pair"
//   sample_rate = 96000
//   degree = 0
//   method = "minimax"
//   attenuation_db = 58
//   passband = 19200
//   stopband = 28800
//   tuning = 0
//   flatness = 0
// Response of the quantised filter, at its worst tuning
//   error = 0.00236398
//   attenuation_db = 58.5477
//   ripple_db = 6.06754e-06
//   complement_attenuation_db = 58.5477
//   passband_phase_error = 0.00118199
//   passband_delay_error = 0.104797
//   max_pole_radius = 0.88457
//   stable = true
//   A(z) = z^-N C(1/z) / C(z), with C(z) = 1 + sum_n a_n z^-n and a_n = sum_p c_pn mu^p
// Formats (two's complement; inputs and outputs have the same LSB weight)
//   input 16 bits, output 16 bits, saturating
//   coefficients 12 fraction bits, state 19 bits
// Timing
//   latency 16 clocks, interval 1 clock(s) for each input sample
//   one output for each channel's samples 0, 2, 4, ...
// Ports (AXI4-Stream; channels in turn, channel 0 first after reset)
//   in  clk              1  clock
//   in  rst              1  synchronous reset, active high; the state is then zero
//   in  s_axis_tdata    16  [15:0] sample; 16-bit signed
//   in  s_axis_tvalid    1  a sample is offered
//   out s_axis_tready    1  the core takes it
//   out m_axis_tdata    32  [15:0] low, [31:16] high; 16-bit signed
//   out m_axis_tuser     1  this output was clipped, or the state overflowed
//   out m_axis_tvalid    1  an output is offered
//   in  m_axis_tready    1  the receiver takes it

/* verilator lint_off DECLFILENAME */ // the file holds the core's sub-modules too
/* verilator lint_off PROCASSINIT */ // registers have a power-up value as well as a reset
/* verilator lint_off UNUSEDSIGNAL */ // rounding drops low bits, and lanes are padded to bytes
/* verilator lint_off WIDTHEXPAND */ // operands are extended by the language's own rules

module spec(clk, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready, m_axis_tdata, m_axis_tuser, m_axis_tvalid, m_axis_tready);
  input rst;
  wire rst;
  input [15:0] s_axis_tdata;
  wire [15:0] s_axis_tdata;
  input s_axis_tvalid;
  wire s_axis_tvalid;
  input m_axis_tready;
  wire m_axis_tready;
  output s_axis_tready;
  wire s_axis_tready;
  output [31:0] m_axis_tdata;
  wire [31:0] m_axis_tdata;
  output m_axis_tuser;
  wire m_axis_tuser;
  output m_axis_tvalid;
  wire m_axis_tvalid;
  input clk;
  wire clk;
  wire [32:0] \$1 ;
  wire \$2 ;
  wire [15:0] i__payload;
  wire [15:0] \i__payload.data ;
  wire signed [15:0] \i__payload.data[0] ;
  wire i__ready;
  wire i__valid;
  wire [33:0] o__payload;
  wire [31:0] \o__payload.data ;
  wire signed [15:0] \o__payload.data[0] ;
  wire signed [15:0] \o__payload.data[1] ;
  wire \o__payload.flag ;
  wire \o__payload.last ;
  wire o__ready;
  wire o__valid;
  spec__core core (
    .clk(clk),
    .i__payload(s_axis_tdata),
    .i__ready(s_axis_tready),
    .i__valid(s_axis_tvalid),
    .last(\$2 ),
    .\o__payload$126 (\$1 ),
    .o__ready(m_axis_tready),
    .o__valid(m_axis_tvalid),
    .rst(rst)
  );
  assign i__payload = s_axis_tdata;
  assign i__valid = s_axis_tvalid;
  assign i__ready = s_axis_tready;
  assign o__payload = { \$2 , \$1  };
  assign o__valid = m_axis_tvalid;
  assign o__ready = m_axis_tready;
  assign m_axis_tdata = \$1 [31:0];
  assign m_axis_tuser = \$1 [32];
  assign \i__payload.data  = s_axis_tdata;
  assign \i__payload.data[0]  = s_axis_tdata;
  assign \o__payload.data  = \$1 [31:0];
  assign \o__payload.data[0]  = \$1 [15:0];
  assign \o__payload.data[1]  = \$1 [31:16];
  assign \o__payload.flag  = \$1 [32];
  assign \o__payload.last  = \$2 ;
endmodule

module spec__core(rst, i__payload, i__valid, o__ready, o__valid, \o__payload$126 , last, i__ready, clk);
  input rst;
  wire rst;
  input [15:0] i__payload;
  wire [15:0] i__payload;
  input i__valid;
  wire i__valid;
  input o__ready;
  wire o__ready;
  output o__valid;
  wire o__valid;
  output [32:0] \o__payload$126 ;
  wire [32:0] \o__payload$126 ;
  output last;
  wire last;
  output i__ready;
  wire i__ready;
  input clk;
  wire clk;
  wire \$1 ;
  wire [18:0] \$10 ;
  wire [28:0] \$100 ;
  wire [29:0] \$101 ;
  wire [24:0] \$102 ;
  wire [21:0] \$103 ;
  wire [30:0] \$104 ;
  wire [28:0] \$105 ;
  wire [27:0] \$106 ;
  wire [18:0] \$107 ;
  wire [19:0] \$108 ;
  wire [18:0] \$109 ;
  wire [2:0] \$11 ;
  wire [20:0] \$110 ;
  wire \$111 ;
  wire \$112 ;
  wire \$113 ;
  wire \$114 ;
  wire [15:0] \$115 ;
  wire \$116 ;
  wire \$117 ;
  wire \$118 ;
  wire \$119 ;
  wire [3:0] \$12 ;
  wire \$120 ;
  wire \$121 ;
  wire \$122 ;
  wire \$123 ;
  wire [18:0] \$124 ;
  wire [18:0] \$125 ;
  wire \$126 ;
  wire [18:0] \$127 ;
  wire [1:0] \$128 ;
  wire [18:0] \$129 ;
  wire [18:0] \$13 ;
  wire [1:0] \$130 ;
  wire [18:0] \$131 ;
  wire [18:0] \$132 ;
  wire [15:0] \$133 ;
  wire [15:0] \$134 ;
  wire [15:0] \$135 ;
  wire [15:0] \$136 ;
  wire [15:0] \$137 ;
  wire [15:0] \$138 ;
  wire [15:0] \$139 ;
  wire [18:0] \$14 ;
  wire [15:0] \$140 ;
  wire [15:0] \$141 ;
  wire \$142 ;
  wire [15:0] \$143 ;
  wire [15:0] \$144 ;
  wire [15:0] \$145 ;
  wire [15:0] \$146 ;
  wire [15:0] \$147 ;
  wire \$148 ;
  wire \$149 ;
  wire [15:0] \$15 ;
  wire \$150 ;
  wire [15:0] \$16 ;
  wire [15:0] \$17 ;
  wire [15:0] \$18 ;
  wire [15:0] \$19 ;
  wire [15:0] \$2 ;
  wire [15:0] \$20 ;
  wire [15:0] \$21 ;
  wire [15:0] \$22 ;
  wire [15:0] \$23 ;
  wire [15:0] \$24 ;
  wire [15:0] \$25 ;
  wire [15:0] \$26 ;
  wire [15:0] \$27 ;
  wire [15:0] \$28 ;
  wire [15:0] \$29 ;
  wire [18:0] \$3 ;
  wire [15:0] \$30 ;
  wire [15:0] \$31 ;
  wire [15:0] \$32 ;
  wire [15:0] \$33 ;
  wire [15:0] \$34 ;
  wire [15:0] \$35 ;
  wire [15:0] \$36 ;
  wire [15:0] \$37 ;
  wire [20:0] \$38 ;
  wire [19:0] \$39 ;
  wire [18:0] \$4 ;
  wire [19:0] \$40 ;
  wire [19:0] \$41 ;
  wire [19:0] \$42 ;
  wire [15:0] \$43 ;
  wire [19:0] \$44 ;
  wire [19:0] \$45 ;
  wire [21:0] \$46 ;
  wire [21:0] \$47 ;
  wire [29:0] \$48 ;
  wire [29:0] \$49 ;
  wire [1:0] \$5 ;
  wire [29:0] \$50 ;
  wire [29:0] \$51 ;
  wire [20:0] \$52 ;
  wire [29:0] \$53 ;
  wire [29:0] \$54 ;
  wire [29:0] \$55 ;
  wire [18:0] \$56 ;
  wire [19:0] \$57 ;
  wire [19:0] \$58 ;
  wire [17:0] \$59 ;
  wire [2:0] \$6 ;
  wire [17:0] \$60 ;
  wire \$61 ;
  wire \$62 ;
  wire \$63 ;
  wire \$64 ;
  wire [15:0] \$65 ;
  wire [17:0] \$66 ;
  wire \$67 ;
  wire \$68 ;
  wire \$69 ;
  wire [18:0] \$7 ;
  wire \$70 ;
  wire [15:0] \$71 ;
  wire [17:0] \$72 ;
  wire \$73 ;
  wire \$74 ;
  wire \$75 ;
  wire \$76 ;
  wire \$77 ;
  wire \$78 ;
  wire \$79 ;
  wire [2:0] \$8 ;
  wire \$80 ;
  wire \$81 ;
  wire [18:0] \$82 ;
  wire [18:0] \$83 ;
  wire [18:0] \$84 ;
  wire [18:0] \$85 ;
  wire [20:0] \$86 ;
  wire [20:0] \$87 ;
  wire [18:0] \$88 ;
  wire [20:0] \$89 ;
  wire [3:0] \$9 ;
  wire [18:0] \$90 ;
  wire [20:0] \$91 ;
  wire [20:0] \$92 ;
  wire [18:0] \$93 ;
  wire [20:0] \$94 ;
  wire [18:0] \$95 ;
  wire [18:0] \$96 ;
  wire [20:0] \$97 ;
  wire [20:0] \$98 ;
  wire [25:0] \$99 ;
  wire \$procmux$100_CMP ;
  wire \$procmux$21_Y ;
  wire \$procmux$22_CMP ;
  wire \$procmux$23_Y ;
  wire \$procmux$24_CMP ;
  wire \$procmux$25_Y ;
  wire \$procmux$26_CMP ;
  wire [15:0] \$procmux$27_Y ;
  wire \$procmux$28_CMP ;
  wire [15:0] \$procmux$29_Y ;
  wire \$procmux$30_CMP ;
  wire [15:0] \$procmux$31_Y ;
  wire \$procmux$32_CMP ;
  wire [15:0] \$procmux$33_Y ;
  wire \$procmux$34_CMP ;
  wire [15:0] \$procmux$35_Y ;
  wire \$procmux$36_CMP ;
  wire \$procmux$37_Y ;
  wire \$procmux$38_CMP ;
  wire [15:0] \$procmux$39_Y ;
  wire \$procmux$40_CMP ;
  wire [15:0] \$procmux$41_Y ;
  wire \$procmux$42_CMP ;
  wire [15:0] \$procmux$43_Y ;
  wire \$procmux$44_CMP ;
  wire [15:0] \$procmux$45_Y ;
  wire \$procmux$46_CMP ;
  wire [15:0] \$procmux$47_Y ;
  wire \$procmux$48_CMP ;
  wire [15:0] \$procmux$49_Y ;
  wire \$procmux$50_CMP ;
  wire [15:0] \$procmux$51_Y ;
  wire \$procmux$52_CMP ;
  wire [15:0] \$procmux$53_Y ;
  wire \$procmux$54_CMP ;
  wire [15:0] \$procmux$55_Y ;
  wire \$procmux$56_CMP ;
  wire [18:0] \$procmux$57_Y ;
  wire \$procmux$58_CMP ;
  wire [18:0] \$procmux$59_Y ;
  wire \$procmux$60_CMP ;
  wire [1:0] \$procmux$61_Y ;
  wire \$procmux$62_CMP ;
  wire [18:0] \$procmux$63_Y ;
  wire \$procmux$64_CMP ;
  wire [1:0] \$procmux$65_Y ;
  wire \$procmux$66_CMP ;
  wire [18:0] \$procmux$67_Y ;
  wire \$procmux$68_CMP ;
  wire \$procmux$69_Y ;
  wire \$procmux$70_CMP ;
  wire [18:0] \$procmux$71_Y ;
  wire \$procmux$72_CMP ;
  wire [18:0] \$procmux$73_Y ;
  wire \$procmux$74_CMP ;
  wire \$procmux$75_Y ;
  wire \$procmux$76_CMP ;
  wire \$procmux$77_Y ;
  wire \$procmux$78_CMP ;
  wire \$procmux$79_Y ;
  wire \$procmux$80_CMP ;
  wire \$procmux$81_Y ;
  wire \$procmux$82_CMP ;
  wire \$procmux$83_Y ;
  wire \$procmux$84_CMP ;
  wire \$procmux$85_Y ;
  wire \$procmux$86_CMP ;
  wire \$procmux$87_Y ;
  wire \$procmux$88_CMP ;
  wire \$procmux$89_Y ;
  wire \$procmux$90_CMP ;
  wire [15:0] \$procmux$91_Y ;
  wire \$procmux$92_CMP ;
  wire \$procmux$93_Y ;
  wire \$procmux$94_CMP ;
  wire \$procmux$95_Y ;
  wire \$procmux$96_CMP ;
  wire \$procmux$97_Y ;
  wire \$procmux$98_CMP ;
  wire \$procmux$99_Y ;
  reg done = 1'h0;
  wire [15:0] \i__payload.data ;
  wire signed [15:0] \i__payload.data[0] ;
  wire i_ready;
  wire i_valid;
  wire launch;
  wire [33:0] o__payload;
  wire [31:0] \o__payload.data ;
  wire signed [15:0] \o__payload.data[0] ;
  wire signed [15:0] \o__payload.data[1] ;
  wire \o__payload.flag ;
  wire \o__payload.last ;
  wire \o__ready$124 ;
  wire \o__valid$122 ;
  reg signed [15:0] past = 16'h0000;
  wire signed [18:0] \past$106 ;
  wire signed [18:0] \past$107 ;
  reg signed [18:0] \past$21  = 19'h00000;
  reg signed [18:0] \past$23  = 19'h00000;
  reg signed [18:0] \past$25  = 19'h00000;
  reg signed [18:0] \past$27  = 19'h00000;
  reg signed [18:0] \past$29  = 19'h00000;
  wire signed [18:0] \past$30 ;
  reg signed [18:0] \past$31  = 19'h00000;
  reg signed [15:0] \past$32  = 16'h0000;
  reg signed [15:0] \past$35  = 16'h0000;
  reg signed [15:0] \past$37  = 16'h0000;
  reg signed [15:0] \past$39  = 16'h0000;
  reg signed [15:0] \past$41  = 16'h0000;
  reg signed [15:0] \past$42  = 16'h0000;
  reg signed [15:0] \past$43  = 16'h0000;
  reg signed [15:0] \past$44  = 16'h0000;
  reg signed [15:0] \past$45  = 16'h0000;
  reg signed [15:0] \past$53  = 16'h0000;
  reg signed [15:0] \past$54  = 16'h0000;
  reg signed [15:0] \past$55  = 16'h0000;
  reg signed [15:0] \past$56  = 16'h0000;
  reg signed [15:0] \past$57  = 16'h0000;
  reg signed [15:0] r = 16'h0000;
  reg signed [17:0] \r$100  = 18'h00000;
  reg signed [17:0] \r$102  = 18'h00000;
  reg signed [15:0] \r$34  = 16'h0000;
  reg signed [15:0] \r$36  = 16'h0000;
  reg signed [15:0] \r$38  = 16'h0000;
  reg signed [15:0] \r$40  = 16'h0000;
  reg signed [15:0] \r$46  = 16'h0000;
  reg signed [15:0] \r$48  = 16'h0000;
  reg signed [15:0] \r$49  = 16'h0000;
  reg signed [15:0] \r$50  = 16'h0000;
  reg signed [15:0] \r$51  = 16'h0000;
  reg signed [20:0] \r$58  = 21'h000000;
  reg signed [19:0] \r$60  = 20'h00000;
  reg signed [19:0] \r$62  = 20'h00000;
  reg signed [19:0] \r$64  = 20'h00000;
  reg signed [19:0] \r$66  = 20'h00000;
  reg signed [15:0] \r$68  = 16'h0000;
  reg signed [19:0] \r$69  = 20'h00000;
  reg signed [15:0] \r$7  = 16'h0000;
  reg signed [19:0] \r$71  = 20'h00000;
  reg signed [21:0] \r$73  = 22'h000000;
  reg signed [21:0] \r$75  = 22'h000000;
  reg signed [29:0] \r$77  = 30'h00000000;
  reg signed [29:0] \r$79  = 30'h00000000;
  reg signed [29:0] \r$81  = 30'h00000000;
  reg signed [29:0] \r$83  = 30'h00000000;
  reg signed [20:0] \r$85  = 21'h000000;
  reg signed [29:0] \r$87  = 30'h00000000;
  reg signed [29:0] \r$89  = 30'h00000000;
  reg signed [29:0] \r$91  = 30'h00000000;
  reg signed [18:0] \r$93  = 19'h00000;
  reg signed [19:0] \r$94  = 20'h00000;
  reg signed [19:0] \r$96  = 20'h00000;
  (* init = 33'h000000000 *)
  wire [32:0] results;
  wire [32:0] \results[0] ;
  (* init = 16'h0000 *)
  wire signed [15:0] s0;
  (* init = 16'h0000 *)
  wire signed [15:0] \s0$47 ;
  wire signed [19:0] \s0$70 ;
  wire signed [19:0] s1;
  wire signed [17:0] \s1$113 ;
  wire signed [19:0] \s1$72 ;
  wire signed [29:0] \s1$78 ;
  wire signed [17:0] s10;
  wire signed [17:0] \s10$103 ;
  wire signed [19:0] \s10$116 ;
  wire signed [19:0] \s10$117 ;
  wire signed [21:0] s2;
  wire signed [20:0] \s2$112 ;
  wire signed [21:0] \s2$76 ;
  wire signed [29:0] \s2$80 ;
  wire signed [19:0] s3;
  wire signed [22:0] \s3$111 ;
  wire signed [29:0] \s3$82 ;
  wire signed [29:0] s4;
  wire signed [21:0] \s4$110 ;
  wire signed [20:0] \s4$86 ;
  wire signed [19:0] s5;
  wire signed [29:0] \s5$88 ;
  wire signed [29:0] s6;
  wire signed [24:0] \s6$109 ;
  wire signed [30:0] \s6$114 ;
  wire signed [20:0] s7;
  wire signed [19:0] \s7$61 ;
  wire signed [29:0] \s7$92 ;
  wire signed [18:0] s8;
  wire signed [26:0] \s8$108 ;
  wire signed [31:0] \s8$115 ;
  wire signed [19:0] s9;
  wire signed [19:0] \s9$97 ;
  reg under_way = 1'h0;
  reg [1:0] \under_way$26  = 2'h0;
  reg [1:0] \under_way$28  = 2'h0;
  reg valid1 = 1'h0;
  reg \valid1$13  = 1'h0;
  reg \valid1$8  = 1'h0;
  reg valid10 = 1'h0;
  reg valid11 = 1'h0;
  reg valid2 = 1'h0;
  reg \valid2$11  = 1'h0;
  reg \valid2$14  = 1'h0;
  reg valid3 = 1'h0;
  reg valid4 = 1'h0;
  reg valid5 = 1'h0;
  reg valid6 = 1'h0;
  reg valid7 = 1'h0;
  reg valid8 = 1'h0;
  reg valid9 = 1'h0;
  reg [32:0] word = 33'h000000000;
  assign \$1  = i__valid & i__ready;
  assign \$2  = \valid2$11  ? \r$7  : past;
  assign \$3  = valid8 ? \$106 [26:8] : \past$21 ;
  assign \$4  = valid8 ? \past$21  : \past$23 ;
  assign \$5  = under_way + valid5;
  assign \$6  = \$5  - valid8;
  assign \$7  = valid8 ? \past$23  : \past$25 ;
  assign \$8  = \under_way$26  + valid3;
  assign \$9  = \$8  - valid8;
  assign \$10  = valid8 ? \past$25  : \past$27 ;
  assign \$11  = \under_way$28  + \valid1$13 ;
  assign \$12  = \$11  - valid8;
  assign \$13  = \valid1$13  ? \past$30  : \past$29 ;
  assign \$14  = \valid1$13  ? \past$29  : \past$31 ;
  assign \$15  = valid2 ? \r$7  : \past$32 ;
  assign \$16  = valid2 ? \past$32  : \r$34 ;
  assign \$17  = \valid1$13  ? \r$34  : \past$35 ;
  assign \$18  = \valid1$13  ? \past$35  : \r$36 ;
  assign \$19  = valid3 ? \r$36  : \past$37 ;
  assign \$20  = valid3 ? \past$37  : \r$38 ;
  assign \$21  = valid5 ? \r$38  : \past$39 ;
  assign \$22  = valid5 ? \past$39  : \r$40 ;
  assign \$23  = valid7 ? \r$40  : \past$41 ;
  assign \$24  = \valid1$13  ? \past$35  : \past$42 ;
  assign \$25  = \valid1$13  ? \past$42  : \past$43 ;
  assign \$26  = \valid1$13  ? \past$43  : \past$44 ;
  assign \$27  = \valid1$13  ? \past$44  : \past$45 ;
  assign \$28  = valid2 ? past : \r$46 ;
  assign \$29  = \valid2$14  ? \r$46  : \r$48 ;
  assign \$30  = valid4 ? \r$48  : \r$49 ;
  assign \$31  = valid6 ? \r$49  : \r$50 ;
  assign \$32  = valid8 ? \r$50  : \r$51 ;
  assign \$33  = valid9 ? \r$51  : \past$53 ;
  assign \$34  = valid9 ? \past$53  : \past$54 ;
  assign \$35  = valid9 ? \past$54  : \past$55 ;
  assign \$36  = valid9 ? \past$55  : \past$56 ;
  assign \$37  = valid9 ? \past$56  : \past$57 ;
  assign \$38  = valid7 ? { \$86 [18:0], \$85 [0], \past$21 [0] } : \r$58 ;
  assign \$39  = valid7 ? { \$85 , \past$21 [0] } : \r$60 ;
  assign \$40  = valid5 ? { \$88 , \past$106 [0] } : \r$62 ;
  assign \$41  = valid3 ? { \$90 , \past$107 [0] } : \r$64 ;
  assign \$42  = \valid1$13  ? { \$93 , \past$30 [0] } : \r$66 ;
  assign \$43  = valid2 ? \r$7  : \r$68 ;
  assign \$44  = valid2 ? { \$96 , \past$29 [0] } : \r$69 ;
  assign \$45  = \valid1$13  ? { \$95 , \past$31 [0] } : \r$71 ;
  assign \$46  = \valid2$14  ? { \$97 [19:0], \r$69 [1:0] } : \r$73 ;
  assign \$47  = \valid2$14  ? { \$94 [19:0], \r$66 [1:0] } : \r$75 ;
  assign \$48  = \valid1$13  ? \s1$78  : \r$77 ;
  assign \$49  = \valid2$14  ? { \$99 [24:0], \r$77 [4:0] } : \r$79 ;
  assign \$50  = valid3 ? { \$100 [27:0], \r$79 [1:0] } : \r$81 ;
  assign \$51  = valid4 ? { \$101 [28:0], \r$81 [0] } : \r$83 ;
  assign \$52  = valid4 ? { \$91 [18:0], \r$64 [1:0] } : \r$85 ;
  assign \$53  = valid5 ? { \$102 [23:0], \r$83 [5:0] } : \r$87 ;
  assign \$54  = valid6 ? { \$104 [28:0], \r$87 [0] } : \r$89 ;
  assign \$55  = valid7 ? { \$105 [27:0], \r$89 [1:0] } : \r$91 ;
  assign \$56  = valid8 ? \$106 [26:8] : \r$93 ;
  assign \$57  = valid9 ? { \$107 , \r$93 [0] } : \r$94 ;
  assign \$58  = valid9 ? { \$109 , \r$93 [0] } : \r$96 ;
  assign \$59  = valid10 ? \$108 [18:1] : \r$100 ;
  assign \$60  = valid10 ? \$110 [19:2] : \r$102 ;
  assign \$61  = | \r$100 [17:15];
  assign \$62  = & \r$100 [17:15];
  assign \$63  = ~ \$62 ;
  assign \$64  = \$61  & \$63 ;
  assign \$65  = \r$100 [17] ? 16'h8000 : 16'h7fff;
  assign \$66  = \$64  ? { \$65 [15], \$65 [15], \$65  } : \r$100 ;
  assign \$67  = | \r$102 [17:15];
  assign \$68  = & \r$102 [17:15];
  assign \$69  = ~ \$68 ;
  assign \$70  = \$67  & \$69 ;
  assign \$71  = \r$102 [17] ? 16'h8000 : 16'h7fff;
  assign \$72  = \$70  ? { \$71 [15], \$71 [15], \$71  } : \r$102 ;
  assign \$73  = | \r$100 [17:15];
  assign \$74  = & \r$100 [17:15];
  assign \$75  = ~ \$74 ;
  assign \$76  = \$73  & \$75 ;
  assign \$77  = | \r$102 [17:15];
  assign \$78  = & \r$102 [17:15];
  assign \$79  = ~ \$78 ;
  assign \$80  = \$77  & \$79 ;
  assign \$81  = | { 1'h0, \$80 , \$76  };
  assign \past$106  = under_way ? \past$21  : \past$23 ;
  assign \$82  = \under_way$26 [0] ? \past$23  : \past$25 ;
  assign \past$107  = \under_way$26 [1] ? \past$21  : \$82 ;
  assign \$83  = \under_way$28 [0] ? \past$21  : \past$23 ;
  assign \$84  = \under_way$28 [0] ? \past$25  : \past$27 ;
  assign \past$30  = \under_way$28 [1] ? \$83  : \$84 ;
  assign \$85  = $signed(\past$21 [18:1]) - $signed(\past$41 );
  assign \$86  = $signed(\$85 [18:1]) - $signed({ \$85 , \past$21 [0] });
  assign \$87  = $signed(\r$58 [20:7]) + $signed(\r$60 );
  assign \$88  = $signed(\past$106 [18:1]) - $signed(\past$39 );
  assign \$89  = $signed(\r$62 [19:5]) - $signed(\r$62 );
  assign \$90  = $signed(\past$107 [18:1]) - $signed(\past$37 );
  assign \$91  = $signed(\r$64 [19:2]) - $signed(\r$64 );
  assign \$92  = $signed(\r$64 [19:2]) + $signed(\r$64 );
  assign \$93  = $signed(\past$30 [18:1]) - $signed(\past$35 );
  assign \$94  = $signed(\r$66 [19:2]) + $signed(\r$66 );
  assign \$95  = $signed(\past$31 [18:1]) - $signed(\r$68 );
  assign \$96  = $signed(\past$29 [18:1]) - $signed(\past$32 );
  assign \$97  = $signed(\r$69 [19:2]) - $signed(\r$71 );
  assign \s3$111  = $signed(\r$73 ) - $signed(\r$75 );
  assign \$98  = $signed(\r$69 [19:1]) - $signed(\r$66 );
  assign \s1$78  = $signed({ \past$45 , 13'h0800 }) - $signed(\r$69 );
  assign \$99  = $signed(\r$77 [29:5]) - $signed({ \$98 [19:0], \r$69 [0] });
  assign \$100  = $signed(\r$79 [29:2]) - $signed(\s3$111 );
  assign \$101  = $signed(\r$81 [29:1]) + $signed({ \$92 [19:0], \r$64 [1:0] });
  assign \$102  = $signed(\r$83 [29:6]) + $signed(\r$85 );
  assign \$103  = $signed(\r$87 [29:9]) + $signed(\r$62 );
  assign \$104  = $signed({ \$103 , \r$87 [8:1] }) + $signed({ \$89 [19:0], \r$62 [4:0] });
  assign \$105  = $signed(\r$89 [29:2]) - $signed({ \$85 , \past$21 [0] });
  assign \$106  = $signed(\r$91 [29:4]) - $signed({ \$87 [19:0], \r$58 [6:0] });
  assign \$107  = $signed(\r$93 [18:1]) + $signed(\past$57 );
  assign \$108  = $signed(\r$94 [19:1]) + $signed(2'h1);
  assign \$109  = $signed(\r$93 [18:1]) - $signed(\past$57 );
  assign \$110  = $signed(3'h2) - $signed(\r$96 );
  always @(posedge clk)
    valid1 <= \$111 ;
  always @(posedge clk)
    valid2 <= \$112 ;
  always @(posedge clk)
    r <= i__payload;
  always @(posedge clk)
    \r$7  <= r;
  always @(posedge clk)
    \valid1$8  <= \$113 ;
  always @(posedge clk)
    \valid2$11  <= \$114 ;
  always @(posedge clk)
    past <= \$115 ;
  always @(posedge clk)
    \valid1$13  <= \$116 ;
  always @(posedge clk)
    \valid2$14  <= \$117 ;
  always @(posedge clk)
    valid3 <= \$118 ;
  always @(posedge clk)
    valid4 <= \$119 ;
  always @(posedge clk)
    valid5 <= \$120 ;
  always @(posedge clk)
    valid6 <= \$121 ;
  always @(posedge clk)
    valid7 <= \$122 ;
  always @(posedge clk)
    valid8 <= \$123 ;
  always @(posedge clk)
    \past$21  <= \$124 ;
  always @(posedge clk)
    \past$23  <= \$125 ;
  always @(posedge clk)
    under_way <= \$126 ;
  always @(posedge clk)
    \past$25  <= \$127 ;
  always @(posedge clk)
    \under_way$26  <= \$128 ;
  always @(posedge clk)
    \past$27  <= \$129 ;
  always @(posedge clk)
    \under_way$28  <= \$130 ;
  always @(posedge clk)
    \past$29  <= \$131 ;
  always @(posedge clk)
    \past$31  <= \$132 ;
  always @(posedge clk)
    \past$32  <= \$133 ;
  always @(posedge clk)
    \r$34  <= \$16 ;
  always @(posedge clk)
    \past$35  <= \$134 ;
  always @(posedge clk)
    \r$36  <= \$18 ;
  always @(posedge clk)
    \past$37  <= \$135 ;
  always @(posedge clk)
    \r$38  <= \$20 ;
  always @(posedge clk)
    \past$39  <= \$136 ;
  always @(posedge clk)
    \r$40  <= \$22 ;
  always @(posedge clk)
    \past$41  <= \$137 ;
  always @(posedge clk)
    \past$42  <= \$138 ;
  always @(posedge clk)
    \past$43  <= \$139 ;
  always @(posedge clk)
    \past$44  <= \$140 ;
  always @(posedge clk)
    \past$45  <= \$141 ;
  always @(posedge clk)
    \r$46  <= \$28 ;
  always @(posedge clk)
    \r$48  <= \$29 ;
  always @(posedge clk)
    \r$49  <= \$30 ;
  always @(posedge clk)
    \r$50  <= \$31 ;
  always @(posedge clk)
    \r$51  <= \$32 ;
  always @(posedge clk)
    valid9 <= \$142 ;
  always @(posedge clk)
    \past$53  <= \$143 ;
  always @(posedge clk)
    \past$54  <= \$144 ;
  always @(posedge clk)
    \past$55  <= \$145 ;
  always @(posedge clk)
    \past$56  <= \$146 ;
  always @(posedge clk)
    \past$57  <= \$147 ;
  always @(posedge clk)
    \r$58  <= \$38 ;
  always @(posedge clk)
    \r$60  <= \$39 ;
  always @(posedge clk)
    \r$62  <= \$40 ;
  always @(posedge clk)
    \r$64  <= \$41 ;
  always @(posedge clk)
    \r$66  <= \$42 ;
  always @(posedge clk)
    \r$68  <= \$43 ;
  always @(posedge clk)
    \r$69  <= \$44 ;
  always @(posedge clk)
    \r$71  <= \$45 ;
  always @(posedge clk)
    \r$73  <= \$46 ;
  always @(posedge clk)
    \r$75  <= \$47 ;
  always @(posedge clk)
    \r$77  <= \$48 ;
  always @(posedge clk)
    \r$79  <= \$49 ;
  always @(posedge clk)
    \r$81  <= \$50 ;
  always @(posedge clk)
    \r$83  <= \$51 ;
  always @(posedge clk)
    \r$85  <= \$52 ;
  always @(posedge clk)
    \r$87  <= \$53 ;
  always @(posedge clk)
    \r$89  <= \$54 ;
  always @(posedge clk)
    \r$91  <= \$55 ;
  always @(posedge clk)
    \r$93  <= \$56 ;
  always @(posedge clk)
    \r$94  <= \$57 ;
  always @(posedge clk)
    \r$96  <= \$58 ;
  always @(posedge clk)
    valid10 <= \$148 ;
  always @(posedge clk)
    valid11 <= \$149 ;
  always @(posedge clk)
    \r$100  <= \$59 ;
  always @(posedge clk)
    \r$102  <= \$60 ;
  always @(posedge clk)
    word <= { \$81 , \$72 [15:0], \$66 [15:0] };
  always @(posedge clk)
    done <= \$150 ;
  assign \$procmux$21_Y  = \$procmux$22_CMP  ? 1'h0 : valid11;
  assign \$procmux$23_Y  = \$procmux$24_CMP  ? 1'h0 : valid10;
  assign \$procmux$25_Y  = \$procmux$26_CMP  ? 1'h0 : valid9;
  assign \$procmux$27_Y  = \$procmux$28_CMP  ? 16'h0000 : \$37 ;
  assign \$procmux$29_Y  = \$procmux$30_CMP  ? 16'h0000 : \$36 ;
  assign \$procmux$31_Y  = \$procmux$32_CMP  ? 16'h0000 : \$35 ;
  assign \$procmux$33_Y  = \$procmux$34_CMP  ? 16'h0000 : \$34 ;
  assign \$procmux$35_Y  = \$procmux$36_CMP  ? 16'h0000 : \$33 ;
  assign \$procmux$37_Y  = \$procmux$38_CMP  ? 1'h0 : valid8;
  assign \$procmux$39_Y  = \$procmux$40_CMP  ? 16'h0000 : \$27 ;
  assign \$procmux$41_Y  = \$procmux$42_CMP  ? 16'h0000 : \$26 ;
  assign \$procmux$43_Y  = \$procmux$44_CMP  ? 16'h0000 : \$25 ;
  assign \$procmux$45_Y  = \$procmux$46_CMP  ? 16'h0000 : \$24 ;
  assign \$procmux$47_Y  = \$procmux$48_CMP  ? 16'h0000 : \$23 ;
  assign \$procmux$49_Y  = \$procmux$50_CMP  ? 16'h0000 : \$21 ;
  assign \$procmux$51_Y  = \$procmux$52_CMP  ? 16'h0000 : \$19 ;
  assign \$procmux$53_Y  = \$procmux$54_CMP  ? 16'h0000 : \$17 ;
  assign \$procmux$55_Y  = \$procmux$56_CMP  ? 16'h0000 : \$15 ;
  assign \$procmux$57_Y  = \$procmux$58_CMP  ? 19'h00000 : \$14 ;
  assign \$procmux$59_Y  = \$procmux$60_CMP  ? 19'h00000 : \$13 ;
  assign \$procmux$61_Y  = \$procmux$62_CMP  ? 2'h0 : \$12 [1:0];
  assign \$procmux$63_Y  = \$procmux$64_CMP  ? 19'h00000 : \$10 ;
  assign \$procmux$65_Y  = \$procmux$66_CMP  ? 2'h0 : \$9 [1:0];
  assign \$procmux$67_Y  = \$procmux$68_CMP  ? 19'h00000 : \$7 ;
  assign \$procmux$69_Y  = \$procmux$70_CMP  ? 1'h0 : \$6 [0];
  assign \$procmux$71_Y  = \$procmux$72_CMP  ? 19'h00000 : \$4 ;
  assign \$procmux$73_Y  = \$procmux$74_CMP  ? 19'h00000 : \$3 ;
  assign \$procmux$75_Y  = \$procmux$76_CMP  ? 1'h0 : valid7;
  assign \$procmux$77_Y  = \$procmux$78_CMP  ? 1'h0 : valid6;
  assign \$procmux$79_Y  = \$procmux$80_CMP  ? 1'h0 : valid5;
  assign \$procmux$81_Y  = \$procmux$82_CMP  ? 1'h0 : valid4;
  assign \$procmux$83_Y  = \$procmux$84_CMP  ? 1'h0 : valid3;
  assign \$procmux$85_Y  = \$procmux$86_CMP  ? 1'h0 : \valid2$14 ;
  assign \$procmux$87_Y  = \$procmux$88_CMP  ? 1'h0 : \valid1$13 ;
  assign \$procmux$89_Y  = \$procmux$90_CMP  ? 1'h0 : valid2;
  assign \$procmux$91_Y  = \$procmux$92_CMP  ? 16'h0000 : \$2 ;
  assign \$procmux$93_Y  = \$procmux$94_CMP  ? 1'h0 : \valid1$8 ;
  assign \$procmux$95_Y  = \$procmux$96_CMP  ? 1'h0 : \$1 ;
  assign \$procmux$97_Y  = \$procmux$98_CMP  ? 1'h0 : valid1;
  assign \$procmux$99_Y  = \$procmux$100_CMP  ? 1'h0 : launch;
  spec__core__flow flow (
    .clk(clk),
    .data(word),
    .i_ready(i__ready),
    .i_valid(i__valid),
    .last(last),
    .launch(launch),
    .o__payload(\o__payload$126 ),
    .\o__ready$14 (o__ready),
    .\o__valid$13 (o__valid),
    .rst(rst),
    .write(done)
  );
  assign s8 = \$106 [26:8];
  assign s0 = \r$7 ;
  assign \s0$47  = past;
  assign s7 = { \$86 [18:0], \$85 [0], \past$21 [0] };
  assign \s7$61  = { \$85 , \past$21 [0] };
  assign s5 = { \$88 , \past$106 [0] };
  assign s3 = { \$90 , \past$107 [0] };
  assign s1 = { \$93 , \past$30 [0] };
  assign \s0$70  = { \$96 , \past$29 [0] };
  assign \s1$72  = { \$95 , \past$31 [0] };
  assign s2 = { \$97 [19:0], \r$69 [1:0] };
  assign \s2$76  = { \$94 [19:0], \r$66 [1:0] };
  assign \s2$80  = { \$99 [24:0], \r$77 [4:0] };
  assign \s3$82  = { \$100 [27:0], \r$79 [1:0] };
  assign s4 = { \$101 [28:0], \r$81 [0] };
  assign \s4$86  = { \$91 [18:0], \r$64 [1:0] };
  assign \s5$88  = { \$102 [23:0], \r$83 [5:0] };
  assign s6 = { \$104 [28:0], \r$87 [0] };
  assign \s7$92  = { \$105 [27:0], \r$89 [1:0] };
  assign s9 = { \$107 , \r$93 [0] };
  assign \s9$97  = { \$109 , \r$93 [0] };
  assign s10 = \$108 [18:1];
  assign \s10$103  = \$110 [19:2];
  assign \s8$108  = { \$87 [19:0], \r$58 [6:0] };
  assign \s6$109  = { \$89 [19:0], \r$62 [4:0] };
  assign \s4$110  = { \$92 [19:0], \r$64 [1:0] };
  assign \s2$112  = { \$98 [19:0], \r$69 [0] };
  assign \s1$113  = { \past$45 , 2'h1 };
  assign \s6$114  = { \$103 , \r$87 [8:0] };
  assign \s8$115  = { \$106 , \r$91 [3:0] };
  assign \s10$116  = { \$108 [18:0], \r$94 [0] };
  assign \s10$117  = \$110 [19:0];
  assign i_valid = i__valid;
  assign i_ready = i__ready;
  assign results = word;
  assign \o__valid$122  = o__valid;
  assign \o__ready$124  = o__ready;
  assign o__payload = { last, \o__payload$126  };
  assign \i__payload.data  = i__payload;
  assign \i__payload.data[0]  = i__payload;
  assign \results[0]  = word;
  assign \o__payload.data  = \o__payload$126 [31:0];
  assign \o__payload.data[0]  = \o__payload$126 [15:0];
  assign \o__payload.data[1]  = \o__payload$126 [31:16];
  assign \o__payload.flag  = \o__payload$126 [32];
  assign \o__payload.last  = last;
  assign \$procmux$22_CMP  = rst;
  assign \$150  = \$procmux$21_Y ;
  assign \$procmux$24_CMP  = rst;
  assign \$149  = \$procmux$23_Y ;
  assign \$procmux$26_CMP  = rst;
  assign \$148  = \$procmux$25_Y ;
  assign \$procmux$28_CMP  = rst;
  assign \$147  = \$procmux$27_Y ;
  assign \$procmux$30_CMP  = rst;
  assign \$146  = \$procmux$29_Y ;
  assign \$procmux$32_CMP  = rst;
  assign \$145  = \$procmux$31_Y ;
  assign \$procmux$34_CMP  = rst;
  assign \$144  = \$procmux$33_Y ;
  assign \$procmux$36_CMP  = rst;
  assign \$143  = \$procmux$35_Y ;
  assign \$procmux$38_CMP  = rst;
  assign \$142  = \$procmux$37_Y ;
  assign \$procmux$40_CMP  = rst;
  assign \$141  = \$procmux$39_Y ;
  assign \$procmux$42_CMP  = rst;
  assign \$140  = \$procmux$41_Y ;
  assign \$procmux$44_CMP  = rst;
  assign \$139  = \$procmux$43_Y ;
  assign \$procmux$46_CMP  = rst;
  assign \$138  = \$procmux$45_Y ;
  assign \$procmux$48_CMP  = rst;
  assign \$137  = \$procmux$47_Y ;
  assign \$procmux$50_CMP  = rst;
  assign \$136  = \$procmux$49_Y ;
  assign \$procmux$52_CMP  = rst;
  assign \$135  = \$procmux$51_Y ;
  assign \$procmux$54_CMP  = rst;
  assign \$134  = \$procmux$53_Y ;
  assign \$procmux$56_CMP  = rst;
  assign \$133  = \$procmux$55_Y ;
  assign \$procmux$58_CMP  = rst;
  assign \$132  = \$procmux$57_Y ;
  assign \$procmux$60_CMP  = rst;
  assign \$131  = \$procmux$59_Y ;
  assign \$procmux$62_CMP  = rst;
  assign \$130  = \$procmux$61_Y ;
  assign \$procmux$64_CMP  = rst;
  assign \$129  = \$procmux$63_Y ;
  assign \$procmux$66_CMP  = rst;
  assign \$128  = \$procmux$65_Y ;
  assign \$procmux$68_CMP  = rst;
  assign \$127  = \$procmux$67_Y ;
  assign \$procmux$70_CMP  = rst;
  assign \$126  = \$procmux$69_Y ;
  assign \$procmux$72_CMP  = rst;
  assign \$125  = \$procmux$71_Y ;
  assign \$procmux$74_CMP  = rst;
  assign \$124  = \$procmux$73_Y ;
  assign \$procmux$76_CMP  = rst;
  assign \$123  = \$procmux$75_Y ;
  assign \$procmux$78_CMP  = rst;
  assign \$122  = \$procmux$77_Y ;
  assign \$procmux$80_CMP  = rst;
  assign \$121  = \$procmux$79_Y ;
  assign \$procmux$82_CMP  = rst;
  assign \$120  = \$procmux$81_Y ;
  assign \$procmux$84_CMP  = rst;
  assign \$119  = \$procmux$83_Y ;
  assign \$procmux$86_CMP  = rst;
  assign \$118  = \$procmux$85_Y ;
  assign \$procmux$88_CMP  = rst;
  assign \$117  = \$procmux$87_Y ;
  assign \$procmux$90_CMP  = rst;
  assign \$116  = \$procmux$89_Y ;
  assign \$procmux$92_CMP  = rst;
  assign \$115  = \$procmux$91_Y ;
  assign \$procmux$94_CMP  = rst;
  assign \$114  = \$procmux$93_Y ;
  assign \$procmux$96_CMP  = rst;
  assign \$113  = \$procmux$95_Y ;
  assign \$procmux$98_CMP  = rst;
  assign \$112  = \$procmux$97_Y ;
  assign \$procmux$100_CMP  = rst;
  assign \$111  = \$procmux$99_Y ;
endmodule

module spec__core__flow(rst, i_valid, \o__ready$14 , launch, \o__valid$13 , o__payload, last, data, write, i_ready, clk);
  input rst;
  wire rst;
  input i_valid;
  wire i_valid;
  input \o__ready$14 ;
  wire \o__ready$14 ;
  output launch;
  wire launch;
  output \o__valid$13 ;
  wire \o__valid$13 ;
  output [32:0] o__payload;
  wire [32:0] o__payload;
  output last;
  wire last;
  input [32:0] data;
  wire [32:0] data;
  input write;
  wire write;
  output i_ready;
  reg i_ready = 1'h0;
  input clk;
  wire clk;
  wire \$1 ;
  wire [1:0] \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire [1:0] \$13 ;
  wire [1:0] \$14 ;
  wire \$15 ;
  wire \$16 ;
  wire \$17 ;
  wire \$18 ;
  wire \$19 ;
  wire \$2 ;
  wire \$20 ;
  wire [1:0] \$21 ;
  wire [1:0] \$22 ;
  wire \$23 ;
  wire \$24 ;
  wire \$25 ;
  wire \$26 ;
  wire \$27 ;
  wire \$28 ;
  wire \$29 ;
  wire [1:0] \$3 ;
  wire \$30 ;
  wire \$31 ;
  wire [1:0] \$32 ;
  wire [1:0] \$33 ;
  wire \$34 ;
  wire \$35 ;
  wire \$36 ;
  wire \$37 ;
  wire [5:0] \$38 ;
  wire [6:0] \$39 ;
  wire [1:0] \$4 ;
  wire \$40 ;
  wire \$41 ;
  wire \$42 ;
  wire [1:0] \$43 ;
  wire [1:0] \$44 ;
  wire [1:0] \$45 ;
  wire \$46 ;
  wire \$47 ;
  wire \$48 ;
  wire \$49 ;
  wire [1:0] \$5 ;
  wire \$50 ;
  wire \$51 ;
  wire \$52 ;
  wire [4:0] \$53 ;
  wire \$54 ;
  wire \$55 ;
  wire \$6 ;
  wire \$7 ;
  wire \$8 ;
  wire [1:0] \$9 ;
  wire \$procmux$10_CMP ;
  wire [4:0] \$procmux$11_Y ;
  wire \$procmux$12_CMP ;
  wire \$procmux$13_Y ;
  wire \$procmux$14_CMP ;
  wire \$procmux$15_Y ;
  wire \$procmux$16_CMP ;
  wire \$procmux$17_Y ;
  wire \$procmux$18_CMP ;
  wire \$procmux$19_Y ;
  wire \$procmux$20_CMP ;
  wire \$procmux$7_Y ;
  wire \$procmux$8_CMP ;
  wire \$procmux$9_Y ;
  reg \$signal  = 1'h0;
  reg \$signal$12  = 1'h0;
  wire \$signal$19 ;
  reg \$signal$5  = 1'h0;
  wire done;
  wire [32:0] \o__payload$21 ;
  wire o__ready;
  wire o__valid;
  reg [4:0] owed = 5'h00;
  reg phase = 1'h0;
  reg released = 1'h0;
  wire [32:0] results;
  wire [32:0] \results[0] ;
  assign \$45  = \$41  ? \$44  : { 1'h0, \$signal$12  };
  assign \$46  = i_valid & i_ready;
  assign \$47  = ~ \$signal$5 ;
  assign launch = \$46  & \$47 ;
  assign \$48  = 1'h0 == 1'h0;
  assign o__ready = \o__ready$14  & \$48 ;
  assign \o__valid$13  = 1'h0 ? o__valid : o__valid;
  assign o__payload = 1'h0 ? \o__payload$21  : \o__payload$21 ;
  assign last = \$signal$12  == 1'h0;
  always @(posedge clk)
    \$signal  <= \$49 ;
  always @(posedge clk)
    \$signal$5  <= \$50 ;
  always @(posedge clk)
    phase <= \$51 ;
  always @(posedge clk)
    i_ready <= \$52 ;
  always @(posedge clk)
    owed <= \$53 ;
  always @(posedge clk)
    released <= \$54 ;
  always @(posedge clk)
    \$signal$12  <= \$55 ;
  assign \$1  = i_valid & i_ready;
  assign \$2  = \$signal  == 1'h0;
  assign \$3  = \$signal  + 1'h1;
  assign \$4  = \$2  ? 2'h0 : \$3 ;
  assign \$5  = \$1  ? \$4  : { 1'h0, \$signal  };
  assign \$6  = i_valid & i_ready;
  assign \$7  = \$signal  == 1'h0;
  assign \$8  = \$6  & \$7 ;
  assign \$9  = \$signal$5  + 1'h1;
  assign \$10  = \$8  ? \$9  : { 1'h0, \$signal$5  };
  assign \$11  = | phase;
  assign \$12  = launch | \$11 ;
  assign \$13  = phase + 1'h1;
  assign \$14  = \$12  ? \$13  : { 1'h0, phase };
  assign \$15  = owed < 4'hf;
  assign \$16  = owed < 5'h10;
  assign \$17  = launch ? \$15  : \$16 ;
  assign \$18  = i_valid & i_ready;
  assign \$19  = \$signal  == 1'h0;
  assign \$20  = \$18  & \$19 ;
  assign \$21  = \$signal$5  + 1'h1;
  assign \$22  = \$20  ? \$21  : { 1'h0, \$signal$5  };
  assign \$23  = \$17  | \$22 [0];
  assign \$24  = phase == 1'h1;
  assign \$25  = | phase;
  assign \$26  = launch | \$25 ;
  assign \$27  = ~ \$26 ;
  assign \$28  = \$24  | \$27 ;
  assign \$29  = i_valid & i_ready;
  assign \$30  = \$signal  == 1'h0;
  assign \$31  = \$29  & \$30 ;
  assign \$32  = \$signal$5  + 1'h1;
  assign \$33  = \$31  ? \$32  : { 1'h0, \$signal$5  };
  assign \$34  = phase >= 1'h0;
  assign \$35  = \$33 [0] & \$34 ;
  assign \$36  = \$28  | \$35 ;
  assign \$37  = \$23  & \$36 ;
  assign \$38  = owed + launch;
  assign \$39  = \$38  - released;
  assign \$40  = o__valid & o__ready;
  assign \$41  = \o__valid$13  & \o__ready$14 ;
  assign \$42  = \$signal$12  == 1'h0;
  assign \$43  = \$signal$12  + 1'h1;
  assign \$44  = \$42  ? 2'h0 : \$43 ;
  assign \$procmux$11_Y  = \$procmux$12_CMP  ? 5'h00 : \$39 [4:0];
  assign \$procmux$13_Y  = \$procmux$14_CMP  ? 1'h0 : \$37 ;
  assign \$procmux$15_Y  = \$procmux$16_CMP  ? 1'h0 : \$14 [0];
  assign \$procmux$17_Y  = \$procmux$18_CMP  ? 1'h0 : \$10 [0];
  assign \$procmux$19_Y  = \$procmux$20_CMP  ? 1'h0 : \$5 [0];
  assign \$procmux$7_Y  = \$procmux$8_CMP  ? 1'h0 : \$45 [0];
  assign \$procmux$9_Y  = \$procmux$10_CMP  ? 1'h0 : \$40 ;
  spec__core__flow__buffer0 buffer0 (
    .clk(clk),
    .data(data),
    .o__payload(\o__payload$21 ),
    .o__ready(o__ready),
    .o__valid(o__valid),
    .rst(rst),
    .write(write)
  );
  assign done = write;
  assign results = data;
  assign \$signal$19  = 1'h0;
  assign \results[0]  = data;
  assign \$procmux$8_CMP  = rst;
  assign \$55  = \$procmux$7_Y ;
  assign \$procmux$10_CMP  = rst;
  assign \$54  = \$procmux$9_Y ;
  assign \$procmux$12_CMP  = rst;
  assign \$53  = \$procmux$11_Y ;
  assign \$procmux$14_CMP  = rst;
  assign \$52  = \$procmux$13_Y ;
  assign \$procmux$16_CMP  = rst;
  assign \$51  = \$procmux$15_Y ;
  assign \$procmux$18_CMP  = rst;
  assign \$50  = \$procmux$17_Y ;
  assign \$procmux$20_CMP  = rst;
  assign \$49  = \$procmux$19_Y ;
endmodule

module spec__core__flow__buffer0(rst, o__ready, o__payload, data, write, o__valid, clk);
  input rst;
  wire rst;
  input o__ready;
  wire o__ready;
  output [32:0] o__payload;
  wire [32:0] o__payload;
  input [32:0] data;
  wire [32:0] data;
  input write;
  wire write;
  output o__valid;
  reg o__valid = 1'h0;
  input clk;
  wire clk;
  wire [5:0] \$1 ;
  wire \$10 ;
  wire \$11 ;
  wire \$12 ;
  wire \$13 ;
  wire \$14 ;
  wire [4:0] \$15 ;
  wire [4:0] \$16 ;
  wire \$17 ;
  wire [5:0] \$2 ;
  wire \$3 ;
  wire \$4 ;
  wire \$5 ;
  wire \$6 ;
  wire [5:0] \$7 ;
  wire [5:0] \$8 ;
  wire \$9 ;
  wire \$procmux$1_Y ;
  wire \$procmux$2_CMP ;
  wire [4:0] \$procmux$3_Y ;
  wire \$procmux$4_CMP ;
  wire [4:0] \$procmux$5_Y ;
  wire \$procmux$6_CMP ;
  reg [4:0] \$signal  = 5'h00;
  reg [4:0] \$signal$4  = 5'h00;
  wire [3:0] \$signature__addr ;
  wire [32:0] \$signature__data ;
  wire \$signature__en ;
  wire [3:0] read__addr;
  wire [32:0] read__data;
  wire read__en;
  (* no_rw_check = 1 *)
  reg [32:0] memory [15:0];
  initial begin
    memory[0] = 33'h000000000;
    memory[1] = 33'h000000000;
    memory[2] = 33'h000000000;
    memory[3] = 33'h000000000;
    memory[4] = 33'h000000000;
    memory[5] = 33'h000000000;
    memory[6] = 33'h000000000;
    memory[7] = 33'h000000000;
    memory[8] = 33'h000000000;
    memory[9] = 33'h000000000;
    memory[10] = 33'h000000000;
    memory[11] = 33'h000000000;
    memory[12] = 33'h000000000;
    memory[13] = 33'h000000000;
    memory[14] = 33'h000000000;
    memory[15] = 33'h000000000;
  end
  always @(posedge clk) begin
    if (write)
      memory[\$signal [3:0]] <= data;
  end
  reg [32:0] _0_;
  always @(posedge clk) begin
    if (read__en) begin
      _0_ <= memory[\$signal$4 [3:0]];
    end
  end
  assign o__payload = _0_;
  assign \$1  = \$signal  + 1'h1;
  assign \$2  = write ? \$1  : { 1'h0, \$signal  };
  assign \$3  = \$signal  != \$signal$4 ;
  assign \$4  = ~ o__valid;
  assign \$5  = o__ready | \$4 ;
  assign \$6  = \$3  & \$5 ;
  assign \$7  = \$signal$4  + 1'h1;
  assign \$8  = \$6  ? \$7  : { 1'h0, \$signal$4  };
  assign \$9  = \$signal  != \$signal$4 ;
  assign \$10  = ~ o__valid;
  assign \$11  = o__ready | \$10 ;
  assign \$12  = ~ \$11 ;
  assign \$13  = \$9  | \$12 ;
  assign \$14  = ~ o__valid;
  assign read__en = o__ready | \$14 ;
  always @(posedge clk)
    \$signal  <= \$15 ;
  always @(posedge clk)
    \$signal$4  <= \$16 ;
  always @(posedge clk)
    o__valid <= \$17 ;
  assign \$procmux$1_Y  = \$procmux$2_CMP  ? 1'h0 : \$13 ;
  assign \$procmux$3_Y  = \$procmux$4_CMP  ? 5'h00 : \$8 [4:0];
  assign \$procmux$5_Y  = \$procmux$6_CMP  ? 5'h00 : \$2 [4:0];
  assign \$signature__addr  = \$signal [3:0];
  assign \$signature__data  = data;
  assign \$signature__en  = write;
  assign read__addr = \$signal$4 [3:0];
  assign read__data = o__payload;
  assign \$procmux$2_CMP  = rst;
  assign \$17  = \$procmux$1_Y ;
  assign \$procmux$4_CMP  = rst;
  assign \$16  = \$procmux$3_Y ;
  assign \$procmux$6_CMP  = rst;
  assign \$15  = \$procmux$5_Y ;
endmodule

/* verilator lint_on DECLFILENAME */
/* verilator lint_on PROCASSINIT */
/* verilator lint_on UNUSEDSIGNAL */
/* verilator lint_on WIDTHEXPAND */
