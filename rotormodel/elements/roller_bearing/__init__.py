"""Jung's roller bearing, with line contacts and a flexible outer race."""
