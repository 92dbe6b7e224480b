"""Builds sets of audio with known answers, and scores Stillscope and its peers on them."""
