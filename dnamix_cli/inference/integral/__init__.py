"""The integral of a likelihood over its parameters, by adaptive importance sampling."""
