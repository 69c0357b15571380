Option VBASupport 1
' Written by fmr-xl. `fmr-xl upgrade` replaces this module, so keep your code in another.
' Its job: to reach Python through the fmr-xl extension of LibreOffice.
' An error in Basic stops Calc behind a dialog, so everything that can fail is caught.
' Each way in starts with EnableReschedule False. Otherwise Basic hands keys and painting to Calc
' in the middle of a formula, while the sheet is locked, and both are lost.
Option Explicit

Private Const NOT_INSTALLED As String = "Python is not connected: close LibreOffice and run fmr-xl install in a terminal, or fmr-xl doctor if you already have"
Private Const NO_PYTHON As String = "LibreOffice could not start its own Python: close it and start it from the desktop's menu, or run fmr-xl doctor in the terminal that started it"

Public Sub FmrPressCalibrate()
    EnableReschedule False
    Dim trouble As Variant
    trouble = FmrAsk("press", Array(ThisComponent), False)
    If trouble <> "" Then MsgBox trouble, 48, "FMR"
End Sub

Public Function FMR_WHY(Optional cell)
    EnableReschedule False
    FMR_WHY = FmrAsk("why", FmrCells(cell), False)
End Function

Public Function FMR_CONNECTION()
    EnableReschedule False
    FMR_CONNECTION = FmrAsk("connection", Array(), False)
End Function

' Calc shows the saved values on opening. Without Python they stay, but for the connection's own cell.
Public Sub FmrOpen()
    EnableReschedule False
    Dim cell As Object
    On Error Resume Next
    If FMR_CONNECTION() = "Connected" Then
        ThisComponent.calculateAll
    ElseIf ThisComponent.NamedRanges.hasByName("Start_Connection") Then
        Set cell = ThisComponent.NamedRanges.getByName("Start_Connection").getReferredCells().getCellByPosition(0, 0)
        If cell.getArrayFormula() <> "" Then
            cell.setArrayFormula Mid(cell.getFormula(), 2, Len(cell.getFormula()) - 2)
        Else
            cell.setFormula cell.getFormula()
        End If
    End If
    ThisComponent.setModified False
End Sub

Public Function FmrCall(functionName, values)
    Dim result As Variant, column As Variant, r As Long, c As Long
    result = FmrAsk("call", Array(functionName, values), True)
    If IsEmpty(result) Then
        ' Basic cannot return an error value, but Calc shows #VALUE! for three dimensions.
        Dim cube(0, 0, 0) As Variant
        FmrCall = cube
    ElseIf IsArray(result) Then
        ' Python's columns arrive as an array of arrays, and Calc takes only two dimensions.
        Dim table() As Variant
        ReDim table(0 To UBound(result(0)), 0 To UBound(result))
        For c = 0 To UBound(result)
            column = result(c)
            For r = 0 To UBound(column)
                table(r, c) = column(r)
            Next r
        Next c
        FmrCall = table
    Else
        FmrCall = result
    End If
End Function

' A reference goes over as Calc's own range, from which Python can tell dates, errors and empty cells.
Public Function FmrCells(Optional given)
    If IsMissing(given) Then
        FmrCells = Array("value", "")
    ElseIf TypeName(given) = "Range" Then
        FmrCells = FmrRange(given)
    Else
        FmrCells = Array("value", given)
    End If
End Function

' Apart from FmrCells, because Basic takes any variable that it sees before a dot for an object.
Private Function FmrRange(given)
    FmrRange = Array("cells", given.CellRange)
End Function

' Gives why Python cannot be reached, in place of an answer, unless it must be quiet.
Private Function FmrAsk(action, values, quiet)
    Dim request(0) As New com.sun.star.beans.NamedValue, bridge As Object, trouble As String
    On Error GoTo failed
    ' With CreateUnoService, a failure here would pass by On Error and leave Calc hanging.
    trouble = NO_PYTHON
    Set bridge = GetProcessServiceManager().createInstance("fmr_xl.Bridge")
    trouble = NOT_INSTALLED
    request(0).Name = action
    request(0).Value = values
    FmrAsk = bridge.execute(request)
    Exit Function
failed:
    If quiet Then FmrAsk = Empty Else FmrAsk = trouble
End Function


Public Function FMR_CALL(Optional spot, Optional strike, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_CALL = FmrCall("FMR_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_PUT(Optional spot, Optional strike, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_PUT = FmrCall("FMR_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_UO_CALL(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_UO_CALL = FmrCall("FMR_UO_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_UO_PUT(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_UO_PUT = FmrCall("FMR_UO_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_UI_CALL(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_UI_CALL = FmrCall("FMR_UI_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_UI_PUT(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_UI_PUT = FmrCall("FMR_UI_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DO_CALL(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DO_CALL = FmrCall("FMR_DO_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DO_PUT(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DO_PUT = FmrCall("FMR_DO_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DI_CALL(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DI_CALL = FmrCall("FMR_DI_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DI_PUT(Optional spot, Optional strike, Optional barrier, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DI_PUT = FmrCall("FMR_DI_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(barrier), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DBKO_CALL(Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DBKO_CALL = FmrCall("FMR_DBKO_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DBKO_PUT(Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DBKO_PUT = FmrCall("FMR_DBKO_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DBKI_CALL(Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DBKI_CALL = FmrCall("FMR_DBKI_CALL", Array(FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_DBKI_PUT(Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_DBKI_PUT = FmrCall("FMR_DBKI_PUT", Array(FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_PRICE(Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_PRICE = FmrCall("FMR_PRICE", Array(FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_RISK(Optional measure, Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_RISK = FmrCall("FMR_RISK", Array(FmrCells(measure), FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_CHECK(Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_CHECK = FmrCall("FMR_CHECK", Array(FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_PAYOFF_PRICE(Optional payoff_table, Optional spot, Optional lower, Optional upper, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_PAYOFF_PRICE = FmrCall("FMR_PAYOFF_PRICE", Array(FmrCells(payoff_table), FmrCells(spot), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_CALIBRATE(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_CALIBRATE = FmrCall("FMR_CALIBRATE", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_CALIBRATE_BY_EXPIRY(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_CALIBRATE_BY_EXPIRY = FmrCall("FMR_CALIBRATE_BY_EXPIRY", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_QUOTES(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_QUOTES = FmrCall("FMR_QUOTES", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_FORWARDS(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_FORWARDS = FmrCall("FMR_FORWARDS", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_CALIBRATE(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_CALIBRATE = FmrCall("FMR_HESTON_CALIBRATE", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_SMILE(Optional spot, Optional strike, Optional expiry, Optional rate, Optional sigma, Optional v2, Optional v3, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_SMILE = FmrCall("FMR_SMILE", Array(FmrCells(spot), FmrCells(strike), FmrCells(expiry), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_SMILE(Optional spot, Optional strike, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_SMILE = FmrCall("FMR_HESTON_SMILE", Array(FmrCells(spot), FmrCells(strike), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_CURVE(Optional curve, Optional expiry, Optional valuation_date, Optional one_too_many)
    EnableReschedule False
    FMR_CURVE = FmrCall("FMR_CURVE", Array(FmrCells(curve), FmrCells(expiry), FmrCells(valuation_date), FmrCells(one_too_many)))
End Function

Public Function FMR_YEARS(Optional valuation_date, Optional expiry, Optional one_too_many)
    EnableReschedule False
    FMR_YEARS = FmrCall("FMR_YEARS", Array(FmrCells(valuation_date), FmrCells(expiry), FmrCells(one_too_many)))
End Function

Public Function FMR_HIST_VOL(Optional closes, Optional periods_per_year, Optional jumps, Optional one_too_many)
    EnableReschedule False
    FMR_HIST_VOL = FmrCall("FMR_HIST_VOL", Array(FmrCells(closes), FmrCells(periods_per_year), FmrCells(jumps), FmrCells(one_too_many)))
End Function

Public Function FMR_IMPLIED_VOL(Optional price, Optional product, Optional spot, Optional strike, Optional expiry, Optional rate, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_IMPLIED_VOL = FmrCall("FMR_IMPLIED_VOL", Array(FmrCells(price), FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(expiry), FmrCells(rate), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_DELTA_STRIKE(Optional delta, Optional spot, Optional vol, Optional expiry, Optional rate, Optional div_yield, Optional convention, Optional one_too_many)
    EnableReschedule False
    FMR_DELTA_STRIKE = FmrCall("FMR_DELTA_STRIKE", Array(FmrCells(delta), FmrCells(spot), FmrCells(vol), FmrCells(expiry), FmrCells(rate), FmrCells(div_yield), FmrCells(convention), FmrCells(one_too_many)))
End Function

Public Function FMR_EIGENVALUES(Optional lower, Optional upper, Optional rate, Optional sigma, Optional v2, Optional v3, Optional count, Optional div_yield, Optional one_too_many)
    EnableReschedule False
    FMR_EIGENVALUES = FmrCall("FMR_EIGENVALUES", Array(FmrCells(lower), FmrCells(upper), FmrCells(rate), FmrCells(sigma), FmrCells(v2), FmrCells(v3), FmrCells(count), FmrCells(div_yield), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_GROUPS(Optional kappa, Optional theta, Optional xi, Optional rho, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_GROUPS = FmrCall("FMR_HESTON_GROUPS", Array(FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_PRICE(Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_PRICE = FmrCall("FMR_HESTON_PRICE", Array(FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_RISK(Optional measure, Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_RISK = FmrCall("FMR_HESTON_RISK", Array(FmrCells(measure), FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_LOCAL_VOL_PRICE(Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_LOCAL_VOL_PRICE = FmrCall("FMR_LOCAL_VOL_PRICE", Array(FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_HESTON_CHECK(Optional fitted_quotes, Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_HESTON_CHECK = FmrCall("FMR_HESTON_CHECK", Array(FmrCells(fitted_quotes), FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_MARKET_CHECK(Optional price, Optional fitted_quotes, Optional product, Optional spot, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rate, Optional v0, Optional kappa, Optional theta, Optional xi, Optional rho, Optional div_yield, Optional rebate, Optional upper_rebate, Optional monitoring, Optional one_too_many)
    EnableReschedule False
    FMR_MARKET_CHECK = FmrCall("FMR_MARKET_CHECK", Array(FmrCells(price), FmrCells(fitted_quotes), FmrCells(product), FmrCells(spot), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rate), FmrCells(v0), FmrCells(kappa), FmrCells(theta), FmrCells(xi), FmrCells(rho), FmrCells(div_yield), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(one_too_many)))
End Function

Public Function FMR_FIT(Optional quotes, Optional spot, Optional rate, Optional div_yield, Optional hist_sigma, Optional valuation_date, Optional min_expiry, Optional max_expiry, Optional min_moneyness, Optional max_moneyness, Optional expiry_unit, Optional pair, Optional convention, Optional columns, Optional dividends, Optional one_too_many)
    EnableReschedule False
    FMR_FIT = FmrCall("FMR_FIT", Array(FmrCells(quotes), FmrCells(spot), FmrCells(rate), FmrCells(div_yield), FmrCells(hist_sigma), FmrCells(valuation_date), FmrCells(min_expiry), FmrCells(max_expiry), FmrCells(min_moneyness), FmrCells(max_moneyness), FmrCells(expiry_unit), FmrCells(pair), FmrCells(convention), FmrCells(columns), FmrCells(dividends), FmrCells(one_too_many)))
End Function

Public Function FMR_LSV_PRICE(Optional fit, Optional product, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rebate, Optional upper_rebate, Optional monitoring, Optional window_start, Optional window_end, Optional mixing, Optional spot, Optional one_too_many)
    EnableReschedule False
    FMR_LSV_PRICE = FmrCall("FMR_LSV_PRICE", Array(FmrCells(fit), FmrCells(product), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(window_start), FmrCells(window_end), FmrCells(mixing), FmrCells(spot), FmrCells(one_too_many)))
End Function

Public Function FMR_LSV_RISK(Optional measure, Optional fit, Optional product, Optional strike, Optional lower, Optional upper, Optional expiry, Optional rebate, Optional upper_rebate, Optional monitoring, Optional window_start, Optional window_end, Optional mixing, Optional spot, Optional one_too_many)
    EnableReschedule False
    FMR_LSV_RISK = FmrCall("FMR_LSV_RISK", Array(FmrCells(measure), FmrCells(fit), FmrCells(product), FmrCells(strike), FmrCells(lower), FmrCells(upper), FmrCells(expiry), FmrCells(rebate), FmrCells(upper_rebate), FmrCells(monitoring), FmrCells(window_start), FmrCells(window_end), FmrCells(mixing), FmrCells(spot), FmrCells(one_too_many)))
End Function

Public Function FMR_LSV_SMILE(Optional fit, Optional strike, Optional expiry, Optional one_too_many)
    EnableReschedule False
    FMR_LSV_SMILE = FmrCall("FMR_LSV_SMILE", Array(FmrCells(fit), FmrCells(strike), FmrCells(expiry), FmrCells(one_too_many)))
End Function

Public Function FMR_BOOK(Optional measure, Optional trades, Optional market, Optional rate_curve, Optional yield_curve, Optional nearest_fit, Optional fitted_quotes, Optional fit, Optional one_too_many)
    EnableReschedule False
    FMR_BOOK = FmrCall("FMR_BOOK", Array(FmrCells(measure), FmrCells(trades), FmrCells(market), FmrCells(rate_curve), FmrCells(yield_curve), FmrCells(nearest_fit), FmrCells(fitted_quotes), FmrCells(fit), FmrCells(one_too_many)))
End Function

Public Function FMR_LADDER(Optional measure, Optional spot, Optional vol_shift, Optional trades, Optional market, Optional rate_curve, Optional yield_curve, Optional nearest_fit, Optional fit, Optional one_too_many)
    EnableReschedule False
    FMR_LADDER = FmrCall("FMR_LADDER", Array(FmrCells(measure), FmrCells(spot), FmrCells(vol_shift), FmrCells(trades), FmrCells(market), FmrCells(rate_curve), FmrCells(yield_curve), FmrCells(nearest_fit), FmrCells(fit), FmrCells(one_too_many)))
End Function

Public Function FMR_VEGA_BY_EXPIRY(Optional trades, Optional fit, Optional market, Optional one_too_many)
    EnableReschedule False
    FMR_VEGA_BY_EXPIRY = FmrCall("FMR_VEGA_BY_EXPIRY", Array(FmrCells(trades), FmrCells(fit), FmrCells(market), FmrCells(one_too_many)))
End Function
