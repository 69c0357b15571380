' Written by fmr-xl. `fmr-xl upgrade` replaces this module, so keep your code in another.
' Its job: to turn Python's error texts into real errors, and to keep the texts for FMR_WHY.
Option Explicit
Option Private Module

' One longer text in an array would make Excel show #VALUE! in place of the whole array.
Private Const LONGEST_IN_ARRAY As Long = 255
Private Const CUT As String = " ... (FMR_WHY of this cell gives it all)"

' Each item is Array(the calling cell, the function's name, Python's result), the newest first.
Private records As Collection

Public Function FmrShown(ByVal functionName As String, ByRef result As Variant) As Variant
    Dim texts As Variant, shown() As Variant, r As Long, c As Long, changed As Boolean
    texts = AsTable(result)
    ReDim shown(0 To UBound(texts, 1), 0 To UBound(texts, 2))
    For c = 0 To UBound(shown, 2)
        For r = 0 To UBound(shown, 1)
            shown(r, c) = texts(r, c)
            If VarType(shown(r, c)) = vbString Then
                If ErrorNumber(shown(r, c)) > 0 Then
                    shown(r, c) = CVErr(ErrorNumber(shown(r, c)))
                    changed = True
                ElseIf IsArray(result) And Len(shown(r, c)) > LONGEST_IN_ARRAY Then
                    shown(r, c) = Left$(shown(r, c), LONGEST_IN_ARRAY - Len(CUT)) & CUT
                    changed = True
                End If
            End If
        Next r
    Next c
    If changed Then Remember functionName, texts
    If IsArray(result) Then FmrShown = shown Else FmrShown = shown(0, 0)
End Function

' Give a result a blank row for each empty row that FmrCut left out, as Python would have.
' One that would then spill past the sheet's end, as a whole column's does, ends with its data.
Public Sub FmrPad(ByRef shown As Variant, ByVal functionName As String, ByVal kept As Long, ByVal height As Long)
    Dim padded() As Variant, r As Long, c As Long, given As Long, wanted As Long
    If Not IsArray(shown) Then Exit Sub
    given = UBound(shown, 1) + 1
    If given = kept Then wanted = height Else wanted = given
    If WouldOverflow(functionName, wanted) Then
        wanted = Application.Caller.Rows.Count
        For c = 0 To UBound(shown, 2)
            For r = wanted To given - 1
                If CStr(shown(r, c)) <> "" Then wanted = r + 1
            Next r
        Next c
    End If
    If wanted = given Then Exit Sub
    ReDim padded(0 To wanted - 1, 0 To UBound(shown, 2))
    For c = 0 To UBound(shown, 2)
        For r = 0 To wanted - 1
            If r < given Then padded(r, c) = shown(r, c) Else padded(r, c) = ""
        Next r
    Next c
    shown = padded
End Sub

' Inside another function, such as SUMPRODUCT, a result must stay as tall as its ranges.
Private Function WouldOverflow(ByVal functionName As String, ByVal rowCount As Long) As Boolean
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    With Application.Caller.Cells(1, 1)
        If .Row + rowCount - 1 > .Worksheet.Rows.Count Then WouldOverflow = (InStr(1, .Formula, functionName & "(", vbTextCompare) = InStr(.Formula, "(") - Len(functionName))
    End With
End Function

Public Function FmrReason(ByVal cell As Range) As String
    Dim record As Variant, shown As Variant, source As Range
    shown = cell.Value2
    If Not IsError(shown) Then
        If Right$(CStr(shown), Len(CUT)) <> CUT Then Exit Function
    End If
    Set source = Original(cell)
    If Not records Is Nothing Then
        For Each record In records
            FmrReason = ReasonIn(record, source, shown)
            If FmrReason <> "" Then Exit Function
        Next record
    End If
    FmrReason = "No FMR function has left an error in this cell since the workbook was opened: if one did before, press Ctrl+Alt+F9"
End Function

' The cell that this one is only a copy of, as =Pricing!$B$9 is, or else itself.
Private Function Original(ByVal cell As Range) As Range
    Dim parts As Variant
    Set Original = cell
    If InStr(cell.Formula, ":") > 0 Then Exit Function
    parts = Split(Mid$(cell.Formula, 2), "!")
    If UBound(parts) <> 1 Then Exit Function
    ' Any other formula names no sheet, or no cell.
    On Error Resume Next
    Set Original = cell.Worksheet.Parent.Worksheets(parts(0)).Range(parts(1))
End Function

Private Sub Remember(ByVal functionName As String, ByRef texts As Variant)
    Dim anchor As Range, key As String
    If TypeName(Application.Caller) <> "Range" Then Exit Sub
    Set anchor = Application.Caller.Cells(1, 1)
    key = functionName & anchor.Address(External:=True)
    If records Is Nothing Then Set records = New Collection
    On Error Resume Next
    records.Remove key
    On Error GoTo 0
    If records.Count = 0 Then
        records.Add Array(anchor, functionName, texts), key
    Else
        records.Add Array(anchor, functionName, texts), key, 1
    End If
End Sub

Private Function ReasonIn(ByRef record As Variant, ByVal cell As Range, ByRef shown As Variant) As String
    Dim anchor As Range, texts As Variant, text As Variant, r As Long, c As Long
    ' The calling cell may have been deleted, or its workbook closed.
    On Error GoTo gone
    Set anchor = record(0)
    If anchor.Worksheet.Name <> cell.Worksheet.Name Then Exit Function
    If anchor.Worksheet.Parent.Name <> cell.Worksheet.Parent.Name Then Exit Function
    If InStr(1, anchor.Formula, record(1) & "(", vbTextCompare) = 0 Then Exit Function
    r = cell.Row - anchor.Row
    c = cell.Column - anchor.Column
    If r < 0 Or c < 0 Then Exit Function
    ' A cell with a formula of its own is no part of another's result.
    If r + c > 0 And cell.HasFormula And Not IsInArray(cell) Then Exit Function
    texts = record(2)
    If r > UBound(texts, 1) Or c > UBound(texts, 2) Then Exit Function
    If Explains(texts(r, c), shown) Then
        ReasonIn = texts(r, c)
    ElseIf r + c = 0 Then
        ' The formula made one value of the whole result, as SUM does.
        For Each text In texts
            If ReasonIn = "" And Explains(text, shown) Then ReasonIn = text
        Next text
    End If
gone:
End Function

' As Object, so that this compiles in an Excel that does not spill.
Private Function IsInArray(ByVal cell As Object) As Boolean
    On Error Resume Next
    IsInArray = cell.HasArray
    If Not IsInArray Then IsInArray = cell.HasSpill
End Function

Private Function Explains(ByRef text As Variant, ByRef shown As Variant) As Boolean
    If VarType(text) <> vbString Then Exit Function
    If Not IsError(shown) Then
        Explains = (Len(text) > LONGEST_IN_ARRAY)
    ElseIf ErrorNumber(text) > 0 Then
        Explains = (CStr(CVErr(ErrorNumber(text))) = CStr(shown))
    End If
End Function

' xlwings gives one cell as a value, one row as a flat array, and more as a table from (0, 0).
Private Function AsTable(ByRef result As Variant) As Variant
    Dim table() As Variant, c As Long
    If Not IsArray(result) Then
        ReDim table(0 To 0, 0 To 0)
        table(0, 0) = result
    ElseIf HasColumns(result) Then
        AsTable = result
        Exit Function
    Else
        ReDim table(0 To 0, 0 To UBound(result))
        For c = 0 To UBound(result)
            table(0, c) = result(c)
        Next c
    End If
    AsTable = table
End Function

Private Function HasColumns(ByRef values As Variant) As Boolean
    On Error Resume Next
    HasColumns = (UBound(values, 2) >= 0)
End Function

' What CVErr takes for the code that a text starts with, or 0.
' Newer errors become #VALUE!, since a function that returned #SPILL! would not be the one at fault.
Private Function ErrorNumber(ByVal text As String) As Long
    If Left$(text, 1) <> "#" Then Exit Function
    Select Case Split(text, " ")(0)
        Case "#NULL!": ErrorNumber = 2000
        Case "#DIV/0!": ErrorNumber = 2007
        Case "#REF!": ErrorNumber = 2023
        Case "#NAME?": ErrorNumber = 2029
        Case "#NUM!": ErrorNumber = 2036
        Case "#N/A": ErrorNumber = 2042
        Case Else: ErrorNumber = 2015
    End Select
End Function
