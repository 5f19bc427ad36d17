"""What ball and roller bearings share."""
