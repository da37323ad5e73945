<macros>
    <!-- Written by `make galaxy-options`; edit dev/forms.toml. -->
    <xml name="builtin_linkers">
        <option value="DSS">DSS (K, N-term)</option>
        <option value="BS3">BS3 (K, N-term)</option>
        <option value="DSG">DSG (K, N-term)</option>
        <option value="BS2G">BS2G (K, N-term)</option>
        <option value="DSSO">DSSO (K, N-term; cleavable)</option>
        <option value="DSBU">DSBU / BuUrBu (K, N-term; cleavable)</option>
        <option value="DSBSO">DSBSO / A-DSBSO / Azide-A-DSBSO / Alkyne-A-DSBSO (K, N-term; cleavable)</option>
        <option value="CDI">CDI (K, N-term, S, T, Y; cleavable)</option>
        <option value="PhoX">PhoX / DSPP (K, N-term)</option>
        <option value="EDC">EDC (K, N-term to D, E, C-term)</option>
        <option value="DMTMM">DMTMM (K, N-term to D, E, C-term)</option>
        <option value="ADH">ADH (D, E, C-term)</option>
        <option value="PDH">PDH (D, E, C-term)</option>
        <option value="SDA">SDA / sulfo-SDA (K, N-term, S, T, Y to any)</option>
        <option value="disulfide">disulfide / disulphide / SS (C)</option>
        <option value="formaldehyde">formaldehyde / FA (K, R, N-term)</option>
        <option value="formaldehyde-12">formaldehyde-12 / FA-12 (K, R, N-term)</option>
        <option value="DSS-d0/d12">DSS-d0/d12 / DSS-H12/D12 (K, N-term)</option>
        <option value="BS3-d0/d4">BS3-d0/d4 / BS3-H4/D4 (K, N-term)</option>
        <option value="PDH-d0/d10">PDH-d0/d10 / PDH-H10/D10 (D, E, C-term)</option>
        <option value="DSS-d12">DSS-d12 (K, N-term)</option>
        <option value="BS3-d4">BS3-d4 (K, N-term)</option>
        <option value="tBu-PhoX">tBu-PhoX / TBDSPP (K, N-term)</option>
        <option value="BS(PEG)5">BS(PEG)5 (K, N-term)</option>
        <option value="BS(PEG)9">BS(PEG)9 (K, N-term)</option>
        <option value="LC-SDA">LC-SDA / sulfo-LC-SDA (K, N-term, S, T, Y to any)</option>
        <option value="SMCC">SMCC / sulfo-SMCC (K, N-term to C)</option>
        <option value="DHSO">DHSO (D, E, C-term; cleavable)</option>
        <option value="BMSO">BMSO (C; cleavable)</option>
        <option value="BMSO-open">BMSO-open (C; cleavable)</option>
    </xml>
</macros>
