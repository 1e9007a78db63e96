"""Slide2: .sli, .slim and .slmd."""
