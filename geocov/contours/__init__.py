"""Contours for US licence filings: the FCC's curves and formulas, and the rules that use them."""
