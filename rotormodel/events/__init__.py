"""What may befall a running machine: a kick, a lost blade, a shock, or a recorded force."""
