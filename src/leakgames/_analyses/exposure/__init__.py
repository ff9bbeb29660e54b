"""What a mix leaks to an attacker who watches many runs on one secret."""
