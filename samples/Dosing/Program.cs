// Compares three ways to take 1,000 mg of a drug a day, over three days. Units are hours, milligrams and litres.
using Stepwell;

var patient = OdeProblem.Parse("""
    param dose = 500, spacing = 12
    param absorption = 1.1, clearance = 4, volume = 35
    state gut = 0, blood = 0
    output level = blood/volume

    gut' = -absorption*gut
    blood' = absorption*gut - clearance*level
    at 0 every spacing: gut = gut + dose

    time 0 to 72
    """);

foreach (double spacing in new[] { 6, 12, 24 })
{
    double dose = 1000 * spacing / 24;
    Solution course = patient.With(("dose", dose), ("spacing", spacing)).Solve();

    // The level peaks some time after the last dose, and is at its lowest when the next would be due.
    double lastDose = course.Events[^1].Time;
    double peak = course.Maximum("level", from: lastDose)["level"];
    double trough = course.End["level"];

    Console.WriteLine(FormattableString.Invariant(
        $"{dose,4} mg every {spacing,2} h, {course.Events.Count,2} doses: peak {peak:F2}, trough {trough:F2} mg/l"));
}
