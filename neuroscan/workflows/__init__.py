"""What both front ends call: analyse and store, review, sign."""
