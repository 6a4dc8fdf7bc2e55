"""cot-solve: draw the best regions, with proof."""
