"""`dgcompact doctor`."""

from dgcompact.errors import DgcompactError


def doctor() -> None:
    """Check ngspice, its OSDI support, the Verilog-A compiler and the linker."""
    from dgcompact.spice.tools import examine

    faults = []
    for finding in examine():
        print(f"{'ok' if finding.ok else 'FAIL':<5} {finding.subject:<20} {finding.detail}")
        if not finding.ok:
            faults.append(finding.subject)
    if faults:
        raise DgcompactError(f"Not ready: {', '.join(faults)}. The remedies are above.")
    print("Everything is ready.")
