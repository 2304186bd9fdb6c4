"""The error of a design in sections as a smooth function of its coefficients, and steps that lessen it."""
