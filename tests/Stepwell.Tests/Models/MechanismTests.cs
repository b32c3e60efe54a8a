using System.Text.Json;
using Stepwell.Expressions;
using Stepwell.Models;
using Stepwell.Tests.Text;
using static Stepwell.Tests.Models.ModelProbe;

namespace Stepwell.Tests.Models;

public sealed class MechanismTests : IDisposable
{
    private const string Species = "#DEFVAR\nA = IGNORE; B;\n#DEFFIX\nM = IGNORE;\n#INITVALUES\nA = 1; M = 5;\n";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("small_strato")]
    [InlineData("saprc99")]
    [InlineData("saprc99-270K")]
    public void MeetTheReferences(string name)
    {
        JsonElement reference = JsonDocument.Parse(File.ReadAllText(Repository.Shared($"kpp/{name}.json"))).RootElement;
        double[] times = reference.GetProperty("times").Deserialize<double[]>();
        OdeProblem problem = OdeProblem.Load(
            Repository.Shared($"kpp/{reference.GetProperty("mechanism").GetString()}"),
            Options(("TEMP", reference.GetProperty("TEMP").GetDouble())));
        Assert.Equal(reference.GetProperty("states").Deserialize<string[]>(), problem.StateNames);

        Solution solution = problem.Solve(
            reference.GetProperty("start").GetDouble(),
            times[^1],
            new() { RelativeTolerance = 1e-8, OutputTimes = times });
        double scale = reference.GetProperty("scale").GetDouble();
        double error = reference.GetProperty("values").Deserialize<double[][]>().Zip(solution.States)
            .SelectMany(row => row.First.Zip(row.Second, (exact, y) => Math.Abs(y - exact) / (scale + Math.Abs(exact))))
            .Max();
        Assert.InRange(error, 0, 1e-5);
    }

    [Fact]
    public void ReactionsFollowMassAction()
    {
        folder.Write(
            "parts/list.spc", "#INCLUDE atoms.kpp\n#DEFVAR A = 2O; b; ETH = IGNORE; { # ; }\nX; F;\n#SETFIX F;");
        SymbolicModel model = Load("""
            #include parts/list.spc // species
            #LANGUAGE Fortran90
            #LOOKATALL
            #FAMILIES LA : A;
            #EQUATIONS
            <1> 2a + hv = .5 B + 2ETH { yield } + F : 3;
            {2} A + A + F = B - 0.1X : 1.d0;
            <3> PROD = 1e1ETH : 0.5_dp; B = : 1;
            #INITVALUES
            A = 1; VAR_SPEC = 2; CFACTOR = 2.d0; F = 5;
            """);
        Assert.Equal(["A", "b", "ETH", "X", "LA"], model.StateNames);
        Assert.Equal([2, 4, 4, 4, 4], model.Initial());
        Assert.Equal([-104, 42, 29, -4, 104], model.Slopes());
        Assert.Equal([0, 1, 2, 4], model.NonNegative);
        Assert.Null(model.Interval);
    }

    [Fact]
    public void TheActivationLawGivesAPair()
    {
        // Both limits are 2, so association is 2/2 × 0.6, and dissociation 10 × (1 - 0.6/2).
        const string Code = "#INLINE F90_RCONST\nk = k3rd_jpl_activation(1., 2., 0., 2., 0., 10., 0.)\n#ENDINLINE";
        SymbolicModel model = Load($"{Species}#EQUATIONS A = : k(ASSOC); M = B : k(DISSOC);\n{Code}", ("TEMP", 250));
        Assert.Equal([-0.6, 35], model.Slopes(), Close);
    }

    [Theory]
    [InlineData("1/2 + 1./2 - - 2**2*1.0D0", 4.5)]
    [InlineData("C(ind_M)*c(IND_a) + M + TEMP/cfactor", 160)]
    [InlineData("SUN*TIME", 43200)]
    [InlineData("ARR_abc(3, 150, 2)*EXP(1.)", 0.75)]
    [InlineData("ARR2(3, 150)/ARR2(1, -150, TEMP)", 3)]
    [InlineData("EP3(1, 0, 2e-6, 0) + EP2(1, 0, 2, 0, 2e-6, 0)", 5)]
    [InlineData("FALL(1e-5, 0, 0, 1, 0, 0, 0.25)", 5.0 / 11)]
    [InlineData("k3rd_jpl(10, 0.5, 1, 0.25, 2, 0.25)", 5.0 / 11)]
    [InlineData("k3rd_iupac(1, 2, 0, 2, 0, 0.3) + k_arr(2, 0, TEMP)", 2.3)]
    [InlineData("DLOG10(100.d0) + MAX(1, 2.5) + MERGE(1, 2, 1.GT.2 .OR. .FALSE.) + MOD(-7, 4)", 3.5)]
    public void RatesAreFortran(string rate, double value) => Assert.Equal(
        value, Load($"{Species}#EQUATIONS\nA = B : {rate};", ("temp", 150)).Slopes(t: 43200)[1], Close);

    [Theory]
    [InlineData(
        "F90_INIT",
        "TSTART = (12*3600) ! noon\nTEND = TSTART + &\n ! more\n  & 7200.0d0; DT = 900\nTEMP = 270\nRTOL(:) = 1e-4")]
    [InlineData(
        "F77_INIT", "C noon\n      TSTART = 43200\n      TEND = TSTART +\n     & 7200\n\tDT = 9.D2\n\tTEMP = 270")]
    [InlineData("C_INIT", "TSTART = 43200; /* ; */ TEND = TSTART +\n 7200; // two hours\nDT = 900; TEMP = 270.;")]
    [InlineData(
        "MATLAB_INIT", "global TSTART TEND DT TEMP\nTSTART = 43200; % noon\nTEND = 50400\nDT = 900; TEMP = 270;")]
    public void InitBlocksGiveTheIntervalAndTemperature(string kind, string code)
    {
        SymbolicModel model = Load($"{Species}#EQUATIONS\nA = B : TEMP;\n#INLINE {kind}\n{code}\n#ENDINLINE");
        Assert.Equal([43200, 50400], model.Values([model.Interval.Value.From, model.Interval.Value.To]));
        Assert.Equal(900, model.OutputInterval);
        Assert.Equal([-270, 270], model.Slopes());
    }

    [Fact]
    public void FunctionsBranchesAndAssignedConcentrationsAreFollowed()
    {
        string text = Species + """
            #EQUATIONS
            A + M = B : capped(k, 2.0);
            #INLINE F90_INIT
              TEMP = 300
              DO i = 1, NVAR
                ATOL(i) = 1.0
              END DO
              C(ind_A) = TEMP/100
            #ENDINLINE
            #INLINE F90_RCONST
              k = TIME
              IF (TIME .LT. 0) k = 0.
              C(ind_M) = 600/TEMP
            #ENDINLINE F90_RCONST
            #INLINE F90_RATES
              REAL(kind=dp) FUNCTION capped(x, top) RESULT(y)
                REAL(dp), INTENT(IN) :: x, top
                REAL*8 k
                k = x**2
                IF (x > top) THEN
                  y = top
                ELSE IF (x > 1) THEN
                  y = 1
                ELSE
                  y = k
                END IF
              END FUNCTION capped
            #ENDINLINE
            """;
        SymbolicModel model = Load(text);
        Assert.Equal([0, 1.5, 6, 12], new[] { -1, 0.5, 1.5, 3 }.Select(t => model.Slopes(t)[1]));

        SymbolicModel variable = ModelLoader.Load(folder.Write("m.def", text));
        Assert.Equal(["TEMP"], variable.ParameterNames);
        Assert.Equal([6, 0], (variable with { ParameterValues = [600] }).Initial());
    }

    [Fact]
    public void AnExportOfTheMasterChemicalMechanismAsksForWhatItsHostSupplies()
    {
        const string Export = """
            #INCLUDE atoms
            #DEFVAR
             = IGNORE ;
            H2O = IGNORE ; P1 = IGNORE ; P2 = IGNORE ;
            #INLINE F90_RCONST
              USE constants_mcm
              RO2 = C(ind_P1) + &
                  C(ind_P2)
              CALL define_constants_mcm
            #ENDINLINE {goes into the rates}
            #EQUATIONS
            <1> P1 = P2 : KMT01*RO2 ;
            <2> P2 + hv = PROD : J(J_P2) ;
            """;
        (string, double)[] start = [("P1", 2), ("P2", 3)];
        string message = Assert.Throws<InputException>(() => Load(Export, start)).Message;
        Assert.Contains("m.def:12:15: 'KMT01' has no value. Give it one with --set", message);
        Assert.Contains("Also missing: J(J_P2).", message);
        Assert.Equal([0, -70, 67], Load(Export, [.. start, ("KMT01", 7), ("J(J_P2)", 1)]).Slopes());

        folder.Write("constants_mcm.f90", """
            MODULE constants_mcm
              USE mcm_Global, ONLY: C, TEMP
              INTEGER, PARAMETER :: J_P2 = 4 ! photolysis
              REAL(dp), DIMENSION(34) :: J
              REAL(dp) :: H2O, zenith, &
                KMT01
            CONTAINS
              SUBROUTINE define_constants_mcm()
                KMT01 = 0.7*H2O
                KMT02 = unused*2
                J(J_P2) = cos(zenith)
              END SUBROUTINE define_constants_mcm
            END MODULE constants_mcm
            """);
        Assert.Contains("'H2O' has no value", Assert.Throws<InputException>(() => Load(Export, start)).Message);
        Assert.Equal([0, -70, 67], Load(Export, [.. start, ("H2O", 10), ("zenith", 0)]).Slopes());
    }

    [Fact]
    public void AStartWithoutAnEndIsKept()
    {
        OdeProblem problem =
            OdeProblem.Load(folder.Write("m.def", $"{Species}#EQUATIONS A = B : 1;"), Options(("TSTART", 7)));
        Assert.Equal((7, double.PositiveInfinity), problem.Interval);
        Assert.Throws<InvalidOperationException>(() => problem.Solve());
    }

    [Fact]
    public void TemperatureAndFixedSpeciesAreParams()
    {
        string path =
            folder.Write("m.def", Species + "#EQUATIONS\nA + M = B : TEMP;\n#INLINE F90_INIT\nTEMP = 2\n#ENDINLINE");
        SymbolicModel model = ModelLoader.Load(path);
        Assert.Equal(["M", "TEMP"], model.ParameterNames.Order());
        Assert.Equal([-9, 9], (model with { ParameterValues = [3, 3] }).Slopes());
        Assert.Equal(["M"], ModelLoader.Load(path, new() { VariableParameters = ["M", "A"] }).ParameterNames);
        Assert.Equal([-42, 42], ModelLoader.Load(path, Options(("m", 7), ("a", 3))).Slopes());
        Assert.Contains(
            "Did you mean 'TEMP'?",
            Assert.Throws<InputException>(() => ModelLoader.Load(path, Options(("TMP", 1)))).Message);
    }

    [Theory]
    [InlineData("A = BB : 1;", 8, "Did you mean 'B'?")]
    [InlineData("A = B : 1|B = A : 2;", 8, "';' after this rate is missing")]
    [InlineData("A = B 1;", 8, "A reaction is written")]
    [InlineData("A = B : 1 +;", 8, "Expected a number")]
    [InlineData("A = B : ARR_ab(1, 2);", 8, "--set \"TEMP=")]
    [InlineData("A = B : GCARR(1e-3, 0.5, 2.5);", 8, "not a rate law")]
    [InlineData("A = B : C(ind_Z);", 8, "not declared")]
    [InlineData("A = B : 1; { open", 8, "never closed")]
    [InlineData("A = B : 1;|#INCLUDE absent.eqn", 9, "no file 'absent.eqn'")]
    [InlineData("A = B : 1;|#INCLUDE m.def", 2, "already declared")]
    [InlineData("A = B : 1;|#EQUATION", 9, "Did you mean 'EQUATIONS'?")]
    [InlineData("A = B : 1;|#INLINE F90_RCONST|CALL weather(TEMP)|#ENDINLINE", 10, "may change the rates")]
    [InlineData("A = B : 1;|#INLINE F90_RCONST|C(ind_A) = 1|#ENDINLINE", 10, "changes a variable species")]
    [InlineData("A = B : 1;|#INLINE F90_RCONST|RCONST(1) = 2|#ENDINLINE", 10, "overrides a rate")]
    [InlineData("A = B : 1;|#INLINE F90_INIT|C(1:2) = 2|#ENDINLINE", 10, "cannot be told")]
    [InlineData("A = B : k;|#INLINE F90_RCONST|k = 1|DO i = 1, 3|k = k + i|ENDDO|#ENDINLINE", 11, "--set \"k=")]
    [InlineData("A = B : k;|#INLINE F90_RCONST|k = met%pressure|#ENDINLINE", 10, "not plain arithmetic")]
    [InlineData("A = B : k;|#INLINE C_RCONST|k = 1;|if (TIME > 1) k *= 2;|#ENDINLINE", 11, "cannot be evaluated")]
    public void MistakesAndGapsAreLocated(string lines, int line, string advice)
    {
        var error = Assert.Throws<InputException>(() => Load($"{Species}#EQUATIONS\n{lines.Replace('|', '\n')}"));
        Assert.Contains(advice, error.Message);
        Assert.Equal(line, error.Line);
    }

    private SymbolicModel Load(string text, params (string, double)[] values) =>
        ModelLoader.Load(folder.Write("m.def", text), Options(values));
}
