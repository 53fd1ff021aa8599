use std::io::{self, Write};

use crate::Plot;

/// Writes plots in ngspice's binary layout. Variables of another length than the axis, such as
/// the results of `meas`, are left out.
pub fn write(out: &mut impl Write, plots: &[Plot]) -> io::Result<()> {
    for plot in plots {
        let variables: Vec<_> =
            plot.variables.iter().filter(|variable| variable.real.len() == plot.points()).collect();
        let complex = variables.iter().any(|variable| variable.imaginary.is_some());
        let numbers = if complex { "complex" } else { "real" };
        let stepped = if plot.step_starts.len() > 1 { " stepped" } else { "" };
        writeln!(out, "Title: memspike\nPlotname: {}\nFlags: {numbers}{stepped}", plot.name)?;
        writeln!(out, "No. Variables: {}\nNo. Points: {}\nVariables:", variables.len(), plot.points())?;
        for (index, variable) in variables.iter().enumerate() {
            writeln!(out, "\t{index}\t{}\t{}", variable.name, variable.kind)?;
        }
        writeln!(out, "Binary:")?;
        for point in 0..plot.points() {
            for variable in &variables {
                out.write_all(&variable.real[point].to_le_bytes())?;
                if complex {
                    out.write_all(
                        &variable.imaginary.as_ref().map_or(0.0, |parts| parts[point]).to_le_bytes(),
                    )?;
                }
            }
        }
    }
    Ok(())
}
