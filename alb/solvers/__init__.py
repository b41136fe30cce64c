"""Search methods, each written once for every problem, and a subfolder for one problem's own."""
