"""Chang (2011): gate tunnelling through high-k stacks."""
