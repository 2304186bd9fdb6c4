// Instantiation template for three. Paste or include it in a module that has clk and rst.
// Made by allpass. This file belongs to whoever generated it.

wire [23:0]  three_s_axis_tdata;  // in:  [23:0] sample; 24-bit signed
wire         three_s_axis_tvalid; // in:  a sample is offered
wire         three_s_axis_tready; // out: the core takes it
wire [71:0]  three_m_axis_tdata;  // out: [23:0] band1, [47:24] band2, [71:48] band3; 24-bit signed
wire         three_m_axis_tuser;  // out: this output was clipped, or the state overflowed
wire         three_m_axis_tvalid; // out: an output is offered
wire         three_m_axis_tready; // in:  the receiver takes it

three three_instance (
  .clk(clk),
  .rst(rst),
  .s_axis_tdata(three_s_axis_tdata),
  .s_axis_tvalid(three_s_axis_tvalid),
  .s_axis_tready(three_s_axis_tready),
  .m_axis_tdata(three_m_axis_tdata),
  .m_axis_tuser(three_m_axis_tuser),
  .m_axis_tvalid(three_m_axis_tvalid),
  .m_axis_tready(three_m_axis_tready)
);
