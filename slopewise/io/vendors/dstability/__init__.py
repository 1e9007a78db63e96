"""D-Stability: .stix, in the layouts before and since 2023."""
