"""Local and global stability of the disease-free and endemic equilibria."""
