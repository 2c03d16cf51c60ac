"""The classes that `wabah` exports. Heavy modules are imported on first use, so that importing stays fast."""
