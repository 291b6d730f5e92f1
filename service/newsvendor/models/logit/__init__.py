"""A range under logit choice (van Ryzin and Mahajan, 1999)."""
